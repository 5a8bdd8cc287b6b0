// A player's audio callback, at another tempo and pitch: a jump, a loop, reverse play and scrubbing.
//
//     cc -std=c99 stretch.c $(pkg-config --cflags --libs phaseret) -o stretch && ./stretch
//
// It makes up a song and calls the callback itself, so it needs no file and no sound card.

#include <phaseret.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RATE = 48000, CHANNELS = 2, PERIOD = 256 };

#define TRY(call) \
    do { \
        phaseret_status status = (call); \
        if (status != PHASERET_OK) return status; \
    } while (0)

struct player {
    phaseret_stretcher *stretcher;
    float *song;   // Interleaved. All lengths and places count the samples of one channel.
    float *other;  // The song in the direction that is not playing.
    bool is_reversed, is_moving;
    size_t song_length;
    float *input;  // Room for the most that a pull can take.
    size_t read;   // The next sample that the stretcher gets.
    double tempo;
    bool has_cue;  // The user has asked to jump to `cue`.
    size_t cue, loop_start, loop_end;
};

static phaseret_status jump(struct player *player, size_t cue) {
    player->read = cue;
    // The stretcher takes what it needs from the end of the sound before the cue.
    return phaseret_stretcher_seek(player->stretcher, (int64_t)cue, player->song, cue);
}

static phaseret_status play(struct player *player, float *output, size_t length) {
    size_t needed;
    TRY(phaseret_stretcher_input_needed(player->stretcher, length, &needed));
    size_t left = player->song_length - player->read;
    size_t count = needed < left ? needed : left;
    memset(player->input, 0, needed * CHANNELS * sizeof(float));  // Silence follows the song's end.
    memcpy(player->input, player->song + player->read * CHANNELS, count * CHANNELS * sizeof(float));
    player->read += count;
    return phaseret_stretcher_pull(player->stretcher, player->input, needed, output, length);
}

static phaseret_status callback(struct player *player, float *output, size_t length) {
    if (player->has_cue) TRY(jump(player, player->cue));
    player->has_cue = false;
    while (length > 0) {
        // The loop goes by what is sounding. The input has been read further than that.
        double position;
        TRY(phaseret_stretcher_position(player->stretcher, &position));
        double left = ((double)player->loop_end - position) / player->tempo;
        if (left < 0.5) {
            TRY(jump(player, player->loop_start));
            continue;
        }
        size_t part = left < (double)length ? (size_t)(left + 0.5) : length;
        TRY(play(player, output, part));
        output += part * CHANNELS;
        length -= part;
    }
    return PHASERET_OK;
}

// A fader that goes below 0. Reverse play is forward play of the reversed song.
static phaseret_status set_speed(struct player *player, double speed) {
    double tempo = speed < 0.0 ? -speed : speed;
    player->tempo = tempo < 0.1 ? 0.1 : tempo > 10.0 ? 10.0 : tempo;
    TRY(phaseret_stretcher_set_now(player->stretcher, "tempo", player->tempo));
    if ((speed < 0.0) == player->is_reversed) return PHASERET_OK;

    double position;
    TRY(phaseret_stretcher_position(player->stretcher, &position));
    float *song = player->other;
    player->other = player->song;
    player->song = song;
    player->is_reversed = !player->is_reversed;
    double cue = (double)player->song_length - position;
    return jump(player, cue > 0.0 ? (size_t)cue : 0);
}

static phaseret_status find_place(const struct player *player, double *place) {
    TRY(phaseret_stretcher_position(player->stretcher, place));
    if (player->is_reversed) *place = (double)player->song_length - *place;
    return PHASERET_OK;
}

// Plays towards the place that the user's hand is at, and falls silent there.
static phaseret_status scrub(struct player *player, double hand, float *output, size_t length) {
    double place;
    TRY(find_place(player, &place));
    // A new speed is heard 48 ms later, so aiming to arrive much sooner than this would overshoot.
    double speed = (hand - place) / (0.2 * RATE);
    float from = player->is_moving;
    player->is_moving = speed < -0.1 || speed > 0.1;
    float to = player->is_moving;
    memset(output, 0, length * CHANNELS * sizeof(float));
    if (player->is_moving) TRY(set_speed(player, speed));
    if (from + to > 0.0f) TRY(play(player, output, length));
    for (size_t n = 0; n < length * CHANNELS; n++) {
        output[n] *= from + (to - from) * (float)(n / CHANNELS) / (float)length;
    }
    return PHASERET_OK;
}

// A low note on the left, and its fifth on the right.
static float *make_song(size_t length, bool is_reversed) {
    float *song = (float *)malloc(length * CHANNELS * sizeof(float));
    for (size_t channel = 0; song && channel < CHANNELS; channel++) {
        double step = channel == 0 ? 0.0144 : 0.0216, sine = 0.0, cosine = 0.5;
        for (size_t n = 0; n < length; n++) {
            sine += step * cosine;
            cosine -= step * sine;
            song[(is_reversed ? length - 1 - n : n) * CHANNELS + channel] = (float)sine;
        }
    }
    return song;
}

// Stands in for a sound card, and reports the largest step between samples, which a click would raise.
static phaseret_status run(struct player *player) {
    float output[PERIOD * CHANNELS], last = 0.0f, largest_step = 0.0f;
    for (int period = 0; period < 1000; period++) {
        if (period == 50) player->has_cue = true;
        if (period == 500) TRY(set_speed(player, -1.5));
        if (period < 500) {
            TRY(callback(player, output, PERIOD));
        } else if (period < 600) {
            TRY(play(player, output, PERIOD));
        } else {
            TRY(scrub(player, period < 800 ? 1.5 * RATE : 1.25 * RATE, output, PERIOD));
        }
        for (size_t n = 0; n < PERIOD; n++) {
            float sample = output[n * CHANNELS], step = sample > last ? sample - last : last - sample;
            if (period > 0 && step > largest_step) largest_step = step;
            last = sample;
        }
        if (period % 100 == 99) {
            double place;
            TRY(find_place(player, &place));
            printf("after %.2f s the song is at %.3f s\n", (period + 1.0) * PERIOD / RATE, place / RATE);
        }
    }
    printf("the largest step between samples is %.3f\n", largest_step);
    return PHASERET_OK;
}

static phaseret_status set_up(struct player *player, size_t *most_input) {
    TRY(phaseret_stretcher_new(RATE, CHANNELS, &player->stretcher));
    TRY(phaseret_stretcher_set(player->stretcher, "tempo", player->tempo));
    TRY(phaseret_stretcher_set(player->stretcher, "pitch", 2.0));
    return phaseret_stretcher_max_input_needed(player->stretcher, PERIOD, most_input);
}

int main(void) {
    struct player player;
    memset(&player, 0, sizeof player);
    player.song_length = 3 * RATE;
    player.tempo = 0.9;
    player.is_moving = true;
    player.cue = 2 * RATE;
    player.loop_start = 7 * RATE / 4;
    player.loop_end = 5 * RATE / 2;

    size_t most_input = 0;
    const char *error = set_up(&player, &most_input) == PHASERET_OK ? NULL : phaseret_last_error();
    if (!error) {
        player.song = make_song(player.song_length, false);
        player.other = make_song(player.song_length, true);
        player.input = (float *)malloc(most_input * CHANNELS * sizeof(float));
        if (!player.song || !player.other || !player.input) error = "out of memory";
    }
    if (!error && run(&player) != PHASERET_OK) error = phaseret_last_error();
    if (error) fprintf(stderr, "error: %s\n", error);

    phaseret_stretcher_free(player.stretcher);
    free(player.song);
    free(player.other);
    free(player.input);
    return error ? EXIT_FAILURE : EXIT_SUCCESS;
}
