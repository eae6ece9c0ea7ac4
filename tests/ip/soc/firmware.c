/* Feeds a recording to the detector through the exported driver, and prints what comes back. */

#include "qrscore.h"

#define DETECTOR 0x20000000u
#define CONSOLE (*(volatile uint32_t *)0x10000000u) /* it reads as these two bits: */
#define INTERRUPT 1u
#define INTERRUPTED 2u /* since the console was last written */

static const int16_t ecg[] = {
#include "ecg.inc"
};

static void print(const char *name, uint32_t value) {
    while (*name) CONSOLE = (uint32_t)*name++;
    uint32_t place = 1;
    while (value / place >= 10) place *= 10;
    for (; place; place /= 10) CONSOLE = '0' + value / place % 10;
}

static void feed(int32_t sample) {
    struct qrscore_beat beat;
    qrscore_put_sample(DETECTOR, sample);
    while (CONSOLE & INTERRUPT && qrscore_get_beat(DETECTOR, &beat)) {
        print("\nbeat ", beat.sample);
        print(" ", beat.rr);
        print(" ", beat.reliable);
        print(" ", beat.noisy);
        print(" ", beat.beat_class);
    }
}

void run(void) {
    if (!qrscore_start(DETECTOR, QRSCORE_CONTROL_SOURCE_MASK | QRSCORE_CONTROL_INTERRUPT_MASK)) return;
    const unsigned rate = qrscore_sample_rate(DETECTOR);
    print("rate ", rate);
    print("\nmissing ", (uint32_t)qrscore_missing_sample(DETECTOR));
    for (unsigned n = 0; n < sizeof ecg / sizeof *ecg; n++) feed(ecg[n]);
    for (unsigned n = 0; n < rate; n++) feed(qrscore_missing_sample(DETECTOR));
    print("\nbpm ", qrscore_heart_rate(DETECTOR));
    for (unsigned n = 0; n < 4 * rate; n++) feed(qrscore_missing_sample(DETECTOR));
    print("\nbpm ", qrscore_heart_rate(DETECTOR));
    print("\noverflows ", qrscore_overflows(DETECTOR));

    /* Start again, with the interrupt, while a beat is left in the queue. */
    qrscore_start(DETECTOR, QRSCORE_CONTROL_SOURCE_MASK);
    for (unsigned n = 0; !(qrscore_read(DETECTOR, QRSCORE_STATUS) & QRSCORE_STATUS_BEATS_MASK); n++)
        qrscore_put_sample(DETECTOR, ecg[n]);
    qrscore_start(DETECTOR, QRSCORE_CONTROL_SOURCE_MASK | QRSCORE_CONTROL_INTERRUPT_MASK);
    print("\ninterrupted ", (CONSOLE & INTERRUPTED) != 0);
}

/* The linker puts this section at address 0. */
__asm__(".section .init, \"ax\"\n.globl _start\n_start: call run\nebreak\n.text");
