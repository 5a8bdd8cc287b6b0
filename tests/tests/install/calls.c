// Makes every call of the C library, rightly and wrongly. The sound goes to stdout, as floats.

#include <phaseret.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

enum { LENGTH = 6000, ROWS = 129, HOP = 32 };

static float input[2 * LENGTH], output[2 * LENGTH], sides[2][LENGTH];

#define CHECK(condition) \
    if (!(condition)) exit((fprintf(stderr, "line %d: %s\n", __LINE__, phaseret_last_error()), 1))
#define OK(call) CHECK((call) == PHASERET_OK)
#define FAILS(call, cause, words) CHECK((call) == PHASERET_ERROR_##cause && strstr(phaseret_last_error(), words))
#define NEEDS(call, argument) FAILS(call, NULL, "`" argument "`")

static void send(const float *samples, size_t count) { CHECK(fwrite(samples, sizeof(float), count, stdout) == count); }

static void stretch(void) {
    phaseret_stretcher *it = (phaseret_stretcher *)input;
    FAILS(phaseret_stretcher_new(8000, 65, &it), SETTING, "1 to 64");
    CHECK(it == NULL);
    FAILS(phaseret_stretcher_new(0, 2, &it), SETTING, "sample rate");
    NEEDS(phaseret_stretcher_new(8000, 2, NULL), "stretcher");
    OK(phaseret_stretcher_new(8000, 2, &it));
    OK(phaseret_stretcher_set_now(it, "tempo", 0.5));
    FAILS(phaseret_stretcher_set_now(it, "pitch", 25), SETTING, "-24 to 24");
    OK(phaseret_stretcher_set(it, "low-latency", 1));
    FAILS(phaseret_stretcher_set(it, "tempo", 11), SETTING, "0.1 to 10");
    FAILS(phaseret_stretcher_set(it, "low-latency", 2), SETTING, "0 or 1");
    FAILS(phaseret_stretcher_set(it, "speed", 1), SETTING, "formant-shift");
    FAILS(phaseret_stretcher_set(it, "\xff", 1), SETTING, "UTF-8");
    NEEDS(phaseret_stretcher_set(it, NULL, 1), "name");

    size_t needed, most, pre_roll, halves[2];
    OK(phaseret_stretcher_seek(it, 0, NULL, 0));
    OK(phaseret_stretcher_reset(it));
    OK(phaseret_stretcher_seek(it, 1000, input, 1000));
    OK(phaseret_stretcher_input_needed(it, 500, &needed));
    OK(phaseret_stretcher_max_input_needed(it, 500, &most));
    OK(phaseret_stretcher_pre_roll(it, &pre_roll));
    OK(phaseret_stretcher_latency(it, &halves[0], &halves[1]));
    CHECK(needed == halves[0] + (halves[1] + 500) / 2 && needed < most && pre_roll > 1600);
    NEEDS(phaseret_stretcher_input_needed(it, 500, NULL), "input_length");
    NEEDS(phaseret_stretcher_latency(it, &most, NULL), "output_latency");
    NEEDS(phaseret_stretcher_seek(it, 9, NULL, 9), "before");
    NEEDS(phaseret_stretcher_pull(it, NULL, needed, output, 500), "input");
    NEEDS(phaseret_stretcher_pull(it, input, needed, NULL, 500), "output");
    FAILS(phaseret_stretcher_pull(it, input, needed - 1, output, 500), BUFFER, "input_length");
    FAILS(phaseret_stretcher_pull(it, input, needed, output, (size_t)-1), BUFFER, "one channel");
    FAILS(phaseret_stretcher_pull(it, input, needed, input + 10, 500), BUFFER, "overlaps");
    FAILS(phaseret_stretcher_pull(it, input, needed, (float *)((char *)output + 1), 500), BUFFER, "misaligned");
    OK(phaseret_stretcher_pull(it, input + 2000, needed, output, 500));
    send(output, 1000);

    const float *before[] = {sides[0], sides[1]}, *after[] = {sides[0] + 3000, sides[1] + 3000};
    const float *missing[] = {sides[0], NULL};
    float *outputs[] = {output, output + 500}, *shared[] = {output, output + 499};
    NEEDS(phaseret_stretcher_seek_planar(it, 3000, missing, 3000), "before");
    OK(phaseret_stretcher_seek_planar(it, 3000, before, 3000));
    NEEDS(phaseret_stretcher_pull_planar(it, NULL, needed, outputs, 500), "input");
    FAILS(phaseret_stretcher_pull_planar(it, after, needed, shared, 500), BUFFER, "overlaps");
    FAILS(phaseret_stretcher_pull_planar(it, after, needed, outputs, 400), BUFFER, "input_length");
    OK(phaseret_stretcher_pull_planar(it, after, needed, outputs, 500));
    send(output, 1000);

    double position;
    uint64_t faults;
    const float huge[] = {1e30f, 0.0f};
    OK(phaseret_stretcher_position(it, &position));
    OK(phaseret_stretcher_seek(it, 1, huge, 1));
    OK(phaseret_stretcher_faults(it, &faults));
    CHECK(position == 3250.0 && faults == 1);

    OK(phaseret_stretcher_set_bypass(it, true));
    OK(phaseret_stretcher_reset(it));
    OK(phaseret_stretcher_input_needed(it, 500, &needed));
    OK(phaseret_stretcher_pull(it, input, needed, output, 500));
    CHECK(memcmp(input, output, 1000 * sizeof(float)) == 0);
    phaseret_stretcher_free(it);
}

static void shift(void) {
    phaseret_shifter *it;
    size_t latency;
    FAILS(phaseret_shifter_new(0, 2, &it), SETTING, "sample rate");
    OK(phaseret_shifter_new(8000, 2, &it));
    OK(phaseret_shifter_set(it, "pitch", -3));
    FAILS(phaseret_shifter_set(it, "tempo", 2), SETTING, "use a stretcher");
    FAILS(phaseret_shifter_process(it, output, output + 1, 1000), BUFFER, "overlaps");
    OK(phaseret_shifter_latency(it, &latency));
    OK(phaseret_shifter_set_bypass(it, true));
    OK(phaseret_shifter_process(it, input, output, latency + 500));
    CHECK(memcmp(input, output + 2 * latency, 1000 * sizeof(float)) == 0);

    OK(phaseret_shifter_set_bypass(it, false));
    OK(phaseret_shifter_reset(it));
    memcpy(output, input, sizeof input);
    OK(phaseret_shifter_process(it, output, output, 2000));
    send(output, 4000);
    uint64_t faults = 1;
    OK(phaseret_shifter_faults(it, &faults));
    CHECK(faults == 0);
    phaseret_shifter_free(it);
}

static void synthesize(const phaseret_settings *settings) {
    phaseret_synthesizer *it;
    NEEDS(phaseret_synthesizer_new(NULL, 1, &it), "settings");
    FAILS(phaseret_synthesizer_new(settings, 0, &it), SETTING, "channels");
    OK(phaseret_synthesizer_new(settings, 1, &it));
    size_t rows, hop, latency, tail;
    OK(phaseret_synthesizer_rows(it, &rows));
    OK(phaseret_synthesizer_hop(it, &hop));
    OK(phaseret_synthesizer_latency(it, &latency));
    OK(phaseret_synthesizer_tail_length(it, &tail));
    CHECK(rows == ROWS && hop == HOP && latency == 128 + HOP && tail == 256);

    float magnitudes[ROWS] = {-1.0f};
    magnitudes[10] = 20.0f;
    FAILS(phaseret_synthesizer_process(it, magnitudes, ROWS - 1, output, HOP), BUFFER, "must be 129");
    FAILS(phaseret_synthesizer_process(it, magnitudes, ROWS, output, HOP + 1), BUFFER, "must be 32");
    FAILS(phaseret_synthesizer_process(it, magnitudes, ROWS, magnitudes, HOP), BUFFER, "overlaps");
    FAILS(phaseret_synthesizer_flush(it, output, tail - 1), BUFFER, "output_length");
    OK(phaseret_synthesizer_process(it, magnitudes, ROWS, output, HOP));
    OK(phaseret_synthesizer_reset(it));
    for (size_t frame = 0; frame < 10; frame++) {
        OK(phaseret_synthesizer_process(it, magnitudes, ROWS, output + frame * HOP, HOP));
    }
    OK(phaseret_synthesizer_flush(it, output + 10 * HOP, tail));
    send(output + latency, 10 * HOP);
    uint64_t faults;
    OK(phaseret_synthesizer_faults(it, &faults));
    CHECK(faults == 11);
    phaseret_synthesizer_free(it);
}

static void process(phaseret_settings *settings, bool mixes) {
    phaseret_processor *it;
    OK((mixes ? phaseret_processor_new_mixing : phaseret_processor_new)(settings, 2, &it));
    size_t latency, channels = mixes ? 1 : 2;
    OK(phaseret_processor_latency(it, &latency));
    OK(phaseret_processor_set_bypass(it, true));
    OK(phaseret_processor_process(it, input, output, 1000));
    CHECK(output[channels * latency] == (mixes ? input[0] + input[1] : input[0]));
    OK(phaseret_processor_reset(it));
    OK(phaseret_processor_set_bypass(it, false));
    FAILS(phaseret_processor_set_gain(it, 2, 1.0f), SETTING, "channel 2");
    if (mixes) OK(phaseret_processor_set_gain(it, 1, 0.5f));
    OK(phaseret_settings_set(settings, "hop", "64"));
    FAILS(phaseret_processor_adjust(it, settings), SETTING, "iterations");
    OK(phaseret_settings_set(settings, "hop", "32"));
    OK(phaseret_settings_set(settings, "iterations", mixes ? "3" : "2"));
    OK(phaseret_processor_adjust(it, settings));

    NEEDS(phaseret_processor_process(it, NULL, output, 1000), "input");
    FAILS(phaseret_processor_process(it, output, output + 1, 1000), BUFFER, "overlaps");
    FAILS(phaseret_processor_flush(it, output, latency + 1), BUFFER, "output_length");
    memcpy(output, input, sizeof input);
    OK(phaseret_processor_process(it, output, output, 1000));
    OK(phaseret_processor_flush(it, output + channels * 1000, latency));
    send(output + channels * latency, channels * 1000);
    uint64_t faults = 1;
    OK(phaseret_processor_faults(it, &faults));
    CHECK(faults == 0);
    phaseret_processor_free(it);
}

// Silences the second channel. The context is the centre that the next frame must have.
static void mute_second(void *context, float *magnitudes, size_t channels, size_t bins, int64_t centre) {
    int64_t *expected = context;
    CHECK(channels == 2 && bins == ROWS && centre == *expected);
    *expected += HOP;
    memset(magnitudes + bins, 0, bins * sizeof(float));
}

static void edit(phaseret_settings *settings) {
    phaseret_processor *it;
    OK(phaseret_processor_new(settings, 2, &it));
    int64_t centre = -3 * HOP;
    OK(phaseret_processor_set_editor(it, mute_second, &centre));
    OK(phaseret_processor_set(it, "sustain", 0.05));
    FAILS(phaseret_processor_set(it, "blur", 61), SETTING, "0 to 60 seconds");
    FAILS(phaseret_processor_set(it, "freeze", 0.5), SETTING, "0 or 1");
    FAILS(phaseret_processor_set(it, "morph", -0.5), SETTING, "0 for the first input");
    FAILS(phaseret_processor_set(it, "reverb", 1), SETTING, "play-through");
    NEEDS(phaseret_processor_set(it, NULL, 1), "name");
    OK(phaseret_processor_process(it, input, output, 1000));
    send(output, 2 * 1000);

    uint64_t tail;
    NEEDS(phaseret_processor_end_input(it, NULL), "tail_length");
    OK(phaseret_processor_end_input(it, &tail));
    CHECK(tail == 400 && centre == 28 * HOP);
    OK(phaseret_processor_set_editor(it, NULL, NULL));
    OK(phaseret_processor_process(it, input, output, 1000));
    CHECK(centre == 28 * HOP);
    phaseret_processor_free(it);
}

// In place, and with the channels changing sides.
static void process_planar(const phaseret_settings *settings) {
    phaseret_processor *it;
    size_t latency;
    OK(phaseret_processor_new(settings, 2, &it));
    OK(phaseret_processor_latency(it, &latency));
    for (size_t n = 0; n < 2 * LENGTH; n++) sides[n % 2][n / 2] = input[n];
    const float *inputs[] = {sides[0], sides[1]};
    float *outputs[] = {sides[1], sides[0]}, *tails[] = {sides[1] + 1000, sides[0] + 1000};
    float *shifted[] = {sides[0] + 1, output}, *same[] = {output, output}, *missing[] = {output, NULL};
    FAILS(phaseret_processor_process_planar(it, inputs, shifted, 1000), BUFFER, "overlaps");
    FAILS(phaseret_processor_process_planar(it, inputs, same, 1000), BUFFER, "overlaps");
    NEEDS(phaseret_processor_process_planar(it, inputs, missing, 1000), "output");
    FAILS(phaseret_processor_flush_planar(it, same, latency), BUFFER, "overlaps");
    FAILS(phaseret_processor_flush_planar(it, tails, latency - 1), BUFFER, "output_length");
    OK(phaseret_processor_process_planar(it, inputs, outputs, 1000));
    OK(phaseret_processor_flush_planar(it, tails, latency));
    send(outputs[0] + latency, 1000);
    send(outputs[1] + latency, 1000);
    phaseret_processor_free(it);
}

// Appends to the output. The context is its length so far.
static void collect(void *context, const float *samples, size_t length) {
    size_t *held = context;
    CHECK(*held + length <= LENGTH);
    memcpy(output + 2 * *held, samples, 2 * length * sizeof(float));
    *held += length;
}

static void stretch_whole(void) {
    phaseret_stretcher *it;
    OK(phaseret_stretcher_new(8000, 2, &it));
    const phaseret_map_point times[] = {{0.1, 0.1}, {0.2, 0.3}, {0.1, 1.0}}, pitches[] = {{0.0, -2.0}, {0.2, 2.0}};
    FAILS(phaseret_stretcher_set_time_map(it, times, 3), SETTING, "`points[2]`");
    FAILS(phaseret_stretcher_set_pitch_map(it, pitches, (size_t)-1), BUFFER, "count");
    NEEDS(phaseret_stretcher_set_pitch_map(it, NULL, 2), "points");
    OK(phaseret_stretcher_set_time_map(it, times, 2));
    OK(phaseret_stretcher_set_pitch_map(it, pitches, 2));
    size_t held = 0;
    NEEDS(phaseret_stretcher_process(it, input, 700, NULL, &held), "on_samples");
    NEEDS(phaseret_stretcher_flush(it, NULL, &held), "on_samples");
    OK(phaseret_stretcher_process(it, input, 700, collect, &held));
    OK(phaseret_stretcher_process(it, input + 1400, 1700, collect, &held));
    OK(phaseret_stretcher_flush(it, collect, &held));
    CHECK(held == 4000);
    send(output, 2 * held);

    held = 0;
    OK(phaseret_stretcher_set_time_map(it, NULL, 0));
    OK(phaseret_stretcher_set(it, "tempo", 2));
    OK(phaseret_stretcher_process(it, input, 1000, collect, &held));
    OK(phaseret_stretcher_flush(it, collect, &held));
    CHECK(held == 500);
    phaseret_stretcher_free(it);
}

// The context is the index that the next frame must have.
static void send_frame(void *context, const float *magnitudes, size_t rows, int64_t index) {
    int64_t *expected = context;
    CHECK(rows == 20 && index == (*expected)++);
    send(magnitudes, 2 * rows);
}

static void analyze(phaseret_settings *settings) {
    phaseret_analyzer *it;
    FAILS(phaseret_analyzer_new(settings, 0, &it), SETTING, "channels");
    OK(phaseret_settings_set(settings, "bands", "20"));
    OK(phaseret_analyzer_new(settings, 2, &it));
    int64_t index = -3;
    NEEDS(phaseret_analyzer_process(it, input, 300, NULL, &index), "on_frame");
    NEEDS(phaseret_analyzer_process(it, NULL, 300, send_frame, &index), "input");
    OK(phaseret_analyzer_process(it, input, 300, send_frame, &index));
    OK(phaseret_analyzer_flush(it, send_frame, &index));
    phaseret_analyzer_free(it);
}

static void refuse_null_objects(void) {
    size_t size;
    double position;
    uint64_t count;
    const phaseret_status results[] = {
        phaseret_settings_new(1, NULL), phaseret_settings_set(NULL, "hop", "1"),
        phaseret_stretcher_set(NULL, "tempo", 1), phaseret_stretcher_set_now(NULL, "tempo", 1),
        phaseret_stretcher_reset(NULL),
        phaseret_stretcher_input_needed(NULL, 1, &size), phaseret_stretcher_max_input_needed(NULL, 1, &size),
        phaseret_stretcher_pull(NULL, input, 1, output, 1), phaseret_stretcher_pull_planar(NULL, NULL, 0, NULL, 0),
        phaseret_stretcher_pre_roll(NULL, &size), phaseret_stretcher_seek(NULL, 0, input, 1),
        phaseret_stretcher_seek_planar(NULL, 0, NULL, 0), phaseret_stretcher_position(NULL, &position),
        phaseret_stretcher_latency(NULL, &size, &size), phaseret_stretcher_faults(NULL, &count),
        phaseret_stretcher_set_bypass(NULL, true), phaseret_shifter_new(8000, 1, NULL),
        phaseret_shifter_set(NULL, "pitch", 1), phaseret_shifter_set_bypass(NULL, true),
        phaseret_shifter_latency(NULL, &size), phaseret_shifter_process(NULL, input, output, 1),
        phaseret_shifter_reset(NULL), phaseret_shifter_faults(NULL, &count),
        phaseret_synthesizer_rows(NULL, &size), phaseret_synthesizer_hop(NULL, &size),
        phaseret_synthesizer_latency(NULL, &size), phaseret_synthesizer_tail_length(NULL, &size),
        phaseret_synthesizer_process(NULL, input, 1, output, 1), phaseret_synthesizer_flush(NULL, output, 1),
        phaseret_synthesizer_reset(NULL), phaseret_synthesizer_faults(NULL, &count),
        phaseret_processor_new(NULL, 1, NULL), phaseret_processor_new_mixing(NULL, 1, NULL),
        phaseret_processor_latency(NULL, &size), phaseret_processor_process(NULL, input, output, 1),
        phaseret_processor_flush(NULL, output, 1), phaseret_processor_reset(NULL),
        phaseret_processor_adjust(NULL, NULL), phaseret_processor_set_bypass(NULL, true),
        phaseret_processor_set_gain(NULL, 0, 1.0f), phaseret_processor_faults(NULL, &count),
        phaseret_processor_set(NULL, "blur", 1), phaseret_processor_set_editor(NULL, NULL, NULL),
        phaseret_processor_end_input(NULL, &count), phaseret_processor_process_planar(NULL, NULL, NULL, 0),
        phaseret_processor_flush_planar(NULL, NULL, 0), phaseret_stretcher_process(NULL, input, 1, collect, &size),
        phaseret_stretcher_flush(NULL, collect, &size), phaseret_stretcher_set_time_map(NULL, NULL, 0),
        phaseret_stretcher_set_pitch_map(NULL, NULL, 0), phaseret_analyzer_new(NULL, 1, NULL),
        phaseret_analyzer_process(NULL, input, 1, send_frame, NULL), phaseret_analyzer_flush(NULL, send_frame, NULL),
    };
    for (size_t n = 0; n < sizeof results / sizeof *results; n++) CHECK(results[n] == PHASERET_ERROR_NULL);
    phaseret_settings_free(NULL);
    phaseret_stretcher_free(NULL);
    phaseret_shifter_free(NULL);
    phaseret_synthesizer_free(NULL);
    phaseret_processor_free(NULL);
    phaseret_analyzer_free(NULL);
}

int main(void) {
#ifdef _WIN32
    _setmode(0, _O_BINARY);
    _setmode(1, _O_BINARY);
#endif
    char version[40];
    sprintf(version, "%d.%d.%d", PHASERET_VERSION_MAJOR, PHASERET_VERSION_MINOR, PHASERET_VERSION_PATCH);
    CHECK(strcmp(version, PHASERET_VERSION) == 0 && strcmp(version, phaseret_version()) == 0);
    CHECK(strlen(phaseret_last_error()) == 0);
    CHECK(fread(input, sizeof input, 1, stdin) == 1);
    for (size_t n = 0; n < 2 * LENGTH; n++) sides[n % 2][n / 2] = input[n];
    refuse_null_objects();
    stretch();
    shift();

    phaseret_settings *settings;
    phaseret_processor *processor;
    OK(phaseret_settings_new(8000, &settings));
    FAILS(phaseret_settings_set(settings, "hop", "soon"), SETTING, "whole number");
    FAILS(phaseret_settings_set(settings, "step", "1"), SETTING, "window-length");
    NEEDS(phaseret_settings_set(settings, "hop", NULL), "value");
    OK(phaseret_settings_set(settings, "window-length", "65536"));
    OK(phaseret_settings_set(settings, "look-ahead", "64"));
    FAILS(phaseret_processor_new(settings, 64, &processor), MEMORY, "MiB");
    OK(phaseret_settings_set(settings, "look-ahead", "-1"));
    OK(phaseret_settings_set(settings, "window-length", "256"));
    FAILS(phaseret_processor_new(settings, 1, &processor), SETTING, "hop=256");
    OK(phaseret_settings_set(settings, "hop", "32"));
    synthesize(settings);
    process(settings, false);
    process(settings, true);
    edit(settings);
    process_planar(settings);
    stretch_whole();
    analyze(settings);
    phaseret_settings_free(settings);
    return 0;
}
