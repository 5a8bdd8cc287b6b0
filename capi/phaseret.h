/* phaseret: tempo, pitch and real-time phase retrieval. Licensed under MIT or Apache 2.0.
 *
 * - Samples are floats, and every length counts the samples of one channel.
 * - A call that fails returns its cause and changes nothing. phaseret_last_error() has the details.
 * - No pointer may be null, except a buffer of length 0, an editor, a context, and the argument
 *   of a _free function.
 * - Only the _new, _free and _map functions, phaseret_settings_set() and phaseret_processor_set_editor()
 *   allocate. All others may be called on an audio thread.
 * - Any thread may use an object, but only one at a time.
 */

#ifndef PHASERET_H
#define PHASERET_H

/* Made by cbindgen from capi/src. `UPDATE_HEADER=1 cargo test -p phaseret-capi` writes it anew. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PHASERET_VERSION "0.1.0"
#define PHASERET_VERSION_MAJOR 0
#define PHASERET_VERSION_MINOR 1
#define PHASERET_VERSION_PATCH 0

// On Windows, define PHASERET_STATIC to use the static library.
#if defined(_WIN32) && !defined(PHASERET_STATIC)
#define PHASERET_API __declspec(dllimport)
#elif defined(__GNUC__) && !defined(_WIN32) && !defined(PHASERET_STATIC)
#define PHASERET_API __attribute__((visibility("default")))
#else
#define PHASERET_API
#endif

// How a call went. Later releases may add causes.
typedef enum phaseret_status {
  // It succeeded.
  PHASERET_OK = 0,
  // A pointer is null.
  PHASERET_ERROR_NULL = 1,
  // A buffer has the wrong length, is misaligned, or overlaps another.
  PHASERET_ERROR_BUFFER = 2,
  // A setting, the sample rate or the channel count is unknown or out of range.
  PHASERET_ERROR_SETTING = 3,
  // It needs more memory than is allowed or available.
  PHASERET_ERROR_MEMORY = 4,
  // A bug in the library. Free the object.
  PHASERET_ERROR_INTERNAL = 5,
} phaseret_status;

// Turns sound into the frames that a synthesizer with the same settings takes.
typedef struct phaseret_analyzer phaseret_analyzer;

// Edits the magnitudes of a stream of samples and rebuilds its phase. It can also mix the channels
// without comb filtering.
typedef struct phaseret_processor phaseret_processor;

// The method, the STFT and any mel bands of an analyzer, a synthesizer or a processor. Those keep their own copy.
typedef struct phaseret_settings phaseret_settings;

// Shifts the pitch of live sound. Each call gives as many samples as it takes.
typedef struct phaseret_shifter phaseret_shifter;

// Changes tempo and pitch.
typedef struct phaseret_stretcher phaseret_stretcher;

// Turns magnitudes into sound: one frame in, one hop of samples out.
typedef struct phaseret_synthesizer phaseret_synthesizer;

// Takes one frame: the `rows` bins or mel bands of the first channel, then those of the next. They last
// only for this call. The frame's centre is the sample `index * hop`, so the first have a negative index.
// It must make no call on the analyzer.
typedef void (*phaseret_on_frame)(void *context, const float *magnitudes, size_t rows, int64_t index);

// Takes the next interleaved samples, which last only for this call. It must make no call on the object
// that they come from.
typedef void (*phaseret_on_samples)(void *context, const float *samples, size_t length);

// A time in the input, in seconds, and what a map says about it.
typedef struct phaseret_map_point {
  double time;
  double value;
} phaseret_map_point;

// Changes one frame in place. `magnitudes` holds the `bins` of the first channel, then those of the
// next. `centre` is the input sample at the frame's centre, and the first are before sample 0. It
// runs within the processor's calls, and must not make any on that processor.
typedef void (*phaseret_editor)(void *context, float *magnitudes, size_t channels, size_t bins, int64_t centre);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library that is running, such as "0.1.0". `PHASERET_VERSION` is that of the header.
PHASERET_API const char *phaseret_version(void);

// Makes an analyzer for 1 to 64 channels.
PHASERET_API
enum phaseret_status phaseret_analyzer_new(const struct phaseret_settings *settings,
                                           size_t channels,
                                           struct phaseret_analyzer **analyzer);

// Frees it.
PHASERET_API void phaseret_analyzer_free(struct phaseret_analyzer *analyzer);

// Takes any number of interleaved samples, and hands each frame that they complete to `on_frame`.
PHASERET_API
enum phaseret_status phaseret_analyzer_process(struct phaseret_analyzer *analyzer,
                                               const float *input,
                                               size_t length,
                                               phaseret_on_frame on_frame,
                                               void *context);

// Ends the stream: hands the remaining frames that touch it to `on_frame`, and resets.
PHASERET_API
enum phaseret_status phaseret_analyzer_flush(struct phaseret_analyzer *analyzer,
                                             phaseret_on_frame on_frame,
                                             void *context);

// The cause and the fix of this thread's latest failure, in UTF-8. It is empty before the first. It holds
// until the next, or until 256 other threads have failed since.
PHASERET_API const char *phaseret_last_error(void);

// Takes any number of interleaved samples, and hands those that are due to `on_samples`, in short pieces.
// With the flush, the output is aligned with the input, and as long as the tempo says.
PHASERET_API
enum phaseret_status phaseret_stretcher_process(struct phaseret_stretcher *stretcher,
                                                const float *input,
                                                size_t length,
                                                phaseret_on_samples on_samples,
                                                void *context);

// Ends the stream: hands the rest of the output to `on_samples`, and resets.
PHASERET_API
enum phaseret_status phaseret_stretcher_flush(struct phaseret_stretcher *stretcher,
                                              phaseret_on_samples on_samples,
                                              void *context);

// Resets, and from then on takes the tempo from a map, in which each value is a time in the output. The
// map starts at (0, 0), and keeps its last tempo. No points end that.
PHASERET_API
enum phaseret_status phaseret_stretcher_set_time_map(struct phaseret_stretcher *stretcher,
                                                     const struct phaseret_map_point *points,
                                                     size_t count);

// Resets, and from then on takes the pitch from a map, which glides between values in semitones. No
// points end that.
PHASERET_API
enum phaseret_status phaseret_stretcher_set_pitch_map(struct phaseret_stretcher *stretcher,
                                                      const struct phaseret_map_point *points,
                                                      size_t count);

// Makes a processor with 1 to 64 channels in, and as many out.
PHASERET_API
enum phaseret_status phaseret_processor_new(const struct phaseret_settings *settings,
                                            size_t channels,
                                            struct phaseret_processor **processor);

// Makes a processor that mixes 1 to 64 channels into one.
PHASERET_API
enum phaseret_status phaseret_processor_new_mixing(const struct phaseret_settings *settings,
                                                   size_t channels,
                                                   struct phaseret_processor **processor);

// Frees it.
PHASERET_API void phaseret_processor_free(struct phaseret_processor *processor);

// Gives the samples by which the output trails the input.
PHASERET_API
enum phaseret_status phaseret_processor_latency(const struct phaseret_processor *processor,
                                                size_t *latency);

// Takes any number of interleaved samples, and writes as many. `output` may be the same as `input`.
PHASERET_API
enum phaseret_status phaseret_processor_process(struct phaseret_processor *processor,
                                                const float *input,
                                                float *output,
                                                size_t length);

// Like `phaseret_processor_process`, with a buffer for each channel.
PHASERET_API
enum phaseret_status phaseret_processor_process_planar(struct phaseret_processor *processor,
                                                       const float *const *input,
                                                       float *const *output,
                                                       size_t length);

// Ends the stream: writes the remaining samples, as many as the latency, and resets.
PHASERET_API
enum phaseret_status phaseret_processor_flush(struct phaseret_processor *processor,
                                              float *output,
                                              size_t output_length);

// Like `phaseret_processor_flush`, with a buffer for each channel.
PHASERET_API
enum phaseret_status phaseret_processor_flush_planar(struct phaseret_processor *processor,
                                                     float *const *output,
                                                     size_t output_length);

// Forgets the stream so far. The gains, the effects, the editor and the bypass stay.
PHASERET_API enum phaseret_status phaseret_processor_reset(struct phaseret_processor *processor);

// Takes settings that differ from its own in "iterations" or "tolerance" at most.
PHASERET_API
enum phaseret_status phaseret_processor_adjust(struct phaseret_processor *processor,
                                               const struct phaseret_settings *settings);

// Changes one effect, without a click: "freeze" or "play-through" (0 or 1), "blur" or "sustain"
// (seconds), or "morph" (0 to 1 between two input channels, or -1 for none).
PHASERET_API
enum phaseret_status phaseret_processor_set(struct phaseret_processor *processor,
                                            const char *name,
                                            double value);

// Lets `editor` change each frame's magnitudes from the next one on, or with null ends that. It sees
// each frame once and in order, and gets `context` as it is.
PHASERET_API
enum phaseret_status phaseret_processor_set_editor(struct phaseret_processor *processor,
                                                   phaseret_editor editor,
                                                   void *context);

// Says that the input has ended, and gives the length of the effects' tail. Process that many
// samples of silence before the flush, or the tail is cut off.
PHASERET_API
enum phaseret_status phaseret_processor_end_input(struct phaseret_processor *processor,
                                                  uint64_t *tail_length);

// Switches to a plain delay of the same latency, or back, without a click.
PHASERET_API
enum phaseret_status phaseret_processor_set_bypass(struct phaseret_processor *processor,
                                                   bool bypass);

// Sets the linear gain of one input of a mix, counted from 0. Gains start at 1.
PHASERET_API
enum phaseret_status phaseret_processor_set_gain(struct phaseret_processor *processor,
                                                 size_t channel,
                                                 float gain);

// Gives how many NaN, infinite or huge samples were replaced by silence.
PHASERET_API
enum phaseret_status phaseret_processor_faults(const struct phaseret_processor *processor,
                                               uint64_t *count);

// Makes the default settings. The sample rate, in hertz, places any mel bands and times the effects.
PHASERET_API
enum phaseret_status phaseret_settings_new(uint32_t sample_rate,
                                           struct phaseret_settings **settings);

// Frees them.
PHASERET_API void phaseret_settings_free(struct phaseret_settings *settings);

// Changes one setting, as on the command line: "hop" and "128", or "method" and "rtpghi".
// Whether they all fit together is checked by what is made from them.
PHASERET_API
enum phaseret_status phaseret_settings_set(struct phaseret_settings *settings,
                                           const char *name,
                                           const char *value);

// Makes a shifter for 1 to 64 channels, at pitch 0. The sample rate is in hertz.
PHASERET_API
enum phaseret_status phaseret_shifter_new(uint32_t sample_rate,
                                          size_t channels,
                                          struct phaseret_shifter **shifter);

// Frees it.
PHASERET_API void phaseret_shifter_free(struct phaseret_shifter *shifter);

// Changes any of a stretcher's settings but the tempo. With another latency, the output skips or
// repeats the difference without a click.
PHASERET_API
enum phaseret_status phaseret_shifter_set(struct phaseret_shifter *shifter,
                                          const char *name,
                                          double value);

// Switches to a plain delay of the same latency, or back, without a click.
PHASERET_API enum phaseret_status phaseret_shifter_set_bypass(struct phaseret_shifter *shifter, bool bypass);

// Gives the samples by which the output trails the input.
PHASERET_API
enum phaseret_status phaseret_shifter_latency(const struct phaseret_shifter *shifter,
                                              size_t *latency);

// Takes any number of interleaved samples, and writes as many. `output` may be the same as `input`.
PHASERET_API
enum phaseret_status phaseret_shifter_process(struct phaseret_shifter *shifter,
                                              const float *input,
                                              float *output,
                                              size_t length);

// Forgets the stream so far. The settings and the bypass stay.
PHASERET_API enum phaseret_status phaseret_shifter_reset(struct phaseret_shifter *shifter);

// Gives how many NaN, infinite or huge samples were replaced by silence.
PHASERET_API
enum phaseret_status phaseret_shifter_faults(const struct phaseret_shifter *shifter,
                                             uint64_t *count);

// Makes a stretcher for 1 to 64 channels, at tempo 1 and pitch 0. The sample rate is in hertz.
PHASERET_API
enum phaseret_status phaseret_stretcher_new(uint32_t sample_rate,
                                            size_t channels,
                                            struct phaseret_stretcher **stretcher);

// Frees it.
PHASERET_API void phaseret_stretcher_free(struct phaseret_stretcher *stretcher);

// Changes one setting, such as "tempo" or "pitch", for the input from here on. It has the name of the
// command's flag. A switch, such as "keep-formants", is 0 or 1.
PHASERET_API
enum phaseret_status phaseret_stretcher_set(struct phaseret_stretcher *stretcher,
                                            const char *name,
                                            double value);

// Like `phaseret_stretcher_set`, but it is heard within the output latency. It is cheap enough for every
// callback, as from a deck's fader. The position stays true, and follows when the sound does.
PHASERET_API
enum phaseret_status phaseret_stretcher_set_now(struct phaseret_stretcher *stretcher,
                                                const char *name,
                                                double value);

// Switches to the unchanged input at tempo 1, or back, without a click and with the same latency.
PHASERET_API
enum phaseret_status phaseret_stretcher_set_bypass(struct phaseret_stretcher *stretcher,
                                                   bool bypass);

// Forgets the stream so far. The settings and the bypass stay.
PHASERET_API enum phaseret_status phaseret_stretcher_reset(struct phaseret_stretcher *stretcher);

// Gives the input that the next pull takes, for so much output. Ask after any setting or seek.
PHASERET_API
enum phaseret_status phaseret_stretcher_input_needed(const struct phaseret_stretcher *stretcher,
                                                     size_t output_length,
                                                     size_t *input_length);

// Gives the most input that a pull can ever take for so much output, whatever the settings.
PHASERET_API
enum phaseret_status phaseret_stretcher_max_input_needed(const struct phaseret_stretcher *stretcher,
                                                         size_t output_length,
                                                         size_t *input_length);

// Fills `output` with interleaved samples, from exactly the input that this takes. Past the end of a
// sound, give silence.
PHASERET_API
enum phaseret_status phaseret_stretcher_pull(struct phaseret_stretcher *stretcher,
                                             const float *input,
                                             size_t input_length,
                                             float *output,
                                             size_t output_length);

// Like `phaseret_stretcher_pull`, with a buffer for each channel.
PHASERET_API
enum phaseret_status phaseret_stretcher_pull_planar(struct phaseret_stretcher *stretcher,
                                                    const float *const *input,
                                                    size_t input_length,
                                                    float *const *output,
                                                    size_t output_length);

// Gives the most samples before a cue that a seek looks at: a second. Music needs only the last 200 ms.
PHASERET_API
enum phaseret_status phaseret_stretcher_pre_roll(const struct phaseret_stretcher *stretcher,
                                                 size_t *length);

// Jumps to the input sample `cue`, without a click. The next input starts with that sample, and so does
// the next output. `before` holds any number of interleaved samples that end at the cue. A seek to the
// position is not heard.
PHASERET_API
enum phaseret_status phaseret_stretcher_seek(struct phaseret_stretcher *stretcher,
                                             int64_t cue,
                                             const float *before,
                                             size_t before_length);

// Like `phaseret_stretcher_seek`, with a buffer for each channel.
PHASERET_API
enum phaseret_status phaseret_stretcher_seek_planar(struct phaseret_stretcher *stretcher,
                                                    int64_t cue,
                                                    const float *const *before,
                                                    size_t before_length);

// Gives the place in the input, in samples, of the next sample of output. It counts from the stream's
// start, or on from the last cue.
PHASERET_API
enum phaseret_status phaseret_stretcher_position(const struct phaseret_stretcher *stretcher,
                                                 double *position);

// Gives the two halves of the latency, in samples of input and of output. At a steady tempo, the input
// runs ahead of the position by `input_latency + output_latency * tempo`.
PHASERET_API
enum phaseret_status phaseret_stretcher_latency(const struct phaseret_stretcher *stretcher,
                                                size_t *input_latency,
                                                size_t *output_latency);

// Gives how many NaN, infinite or huge samples were replaced by silence.
PHASERET_API
enum phaseret_status phaseret_stretcher_faults(const struct phaseret_stretcher *stretcher,
                                               uint64_t *count);

// Makes a synthesizer for 1 to 64 channels.
PHASERET_API
enum phaseret_status phaseret_synthesizer_new(const struct phaseret_settings *settings,
                                              size_t channels,
                                              struct phaseret_synthesizer **synthesizer);

// Frees it.
PHASERET_API void phaseret_synthesizer_free(struct phaseret_synthesizer *synthesizer);

// Gives the values of one channel in a frame: its bins, or its mel bands.
PHASERET_API
enum phaseret_status phaseret_synthesizer_rows(const struct phaseret_synthesizer *synthesizer,
                                               size_t *rows);

// Gives the samples that each frame makes.
PHASERET_API
enum phaseret_status phaseret_synthesizer_hop(const struct phaseret_synthesizer *synthesizer,
                                              size_t *hop);

// Gives the samples of output that come before the first frame's centre.
PHASERET_API
enum phaseret_status phaseret_synthesizer_latency(const struct phaseret_synthesizer *synthesizer,
                                                  size_t *latency);

// Gives the samples that a flush writes.
PHASERET_API
enum phaseret_status phaseret_synthesizer_tail_length(const struct phaseret_synthesizer *synthesizer,
                                                      size_t *length);

// Takes one frame, and writes one hop of interleaved samples. The frame has all rows of the first
// channel, then those of the second, and so on. Magnitudes are those of the unscaled DFT of the windowed
// samples.
PHASERET_API
enum phaseret_status phaseret_synthesizer_process(struct phaseret_synthesizer *synthesizer,
                                                  const float *magnitudes,
                                                  size_t rows,
                                                  float *output,
                                                  size_t output_length);

// Ends the stream: writes its tail, interleaved, and resets.
PHASERET_API
enum phaseret_status phaseret_synthesizer_flush(struct phaseret_synthesizer *synthesizer,
                                                float *output,
                                                size_t output_length);

// Forgets the stream so far.
PHASERET_API enum phaseret_status phaseret_synthesizer_reset(struct phaseret_synthesizer *synthesizer);

// Gives how many negative, NaN, infinite or huge magnitudes were replaced by zero.
PHASERET_API
enum phaseret_status phaseret_synthesizer_faults(const struct phaseret_synthesizer *synthesizer,
                                                 uint64_t *count);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PHASERET_H */
