/* A user's program for the driver of 0.2.0. Plain memory stands where the registers would be. */

#include <stdio.h>

#include "qrscore.h"

int main(void) {
    static uint32_t registers[16];
    const uintptr_t base = (uintptr_t)registers;
    printf("absent %d\n", qrscore_start(base, 0));

    qrscore_write(base, QRSCORE_ID, QRSCORE_IDENTITY);
    const bool started =
        qrscore_start(base, QRSCORE_CONTROL_SOURCE_MASK | QRSCORE_CONTROL_INTERRUPT_MASK);
    printf("started %d control %u reset %u\n", started, registers[3], registers[4]);

    registers[2] = 12u << 16 | 250;
    registers[5] = 7u << 16 | 1u << 8 | 2;
    qrscore_put_sample(base, -5);
    printf("rate %u missing %d sample %d\n", qrscore_sample_rate(base),
           qrscore_missing_sample(base), (int32_t)registers[6]);

    registers[7] = 75;
    registers[8] = 1234;
    registers[9] = 3u << 18 | 1u << 16 | 200;
    struct qrscore_beat beat = {0};
    const bool taken = qrscore_get_beat(base, &beat);
    const enum qrscore_class found = beat.beat_class;
    printf("beat %d at %u rr %u reliable %d noisy %d class %d of %d %d %d %d\n", taken, beat.sample,
           beat.rr, beat.reliable, beat.noisy, found, QRSCORE_CLASS_UNKNOWN, QRSCORE_CLASS_N,
           QRSCORE_CLASS_S, QRSCORE_CLASS_V);
    printf("bpm %u overflows %u waiting %u\n", qrscore_heart_rate(base), qrscore_overflows(base),
           QRSCORE_FIELD(qrscore_read(base, QRSCORE_STATUS), STATUS_BEATS));

    registers[5] = 0;
    printf("empty %d\n", qrscore_get_beat(base, &beat));
    return 0;
}
