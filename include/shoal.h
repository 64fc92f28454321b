/* Shoal's plugin interface: a study of your own, in plain scalar C. See docs/plugins.md.
 *
 *     cc -O2 -ffp-contract=off -shared -fPIC $(pkg-config --cflags shoal) model.c -o model.so -lm
 *     shoal run experiment.ini --plugin ./model.so
 *
 * Later releases keep loading plugins built against this version. */
#ifndef SHOAL_H
#define SHOAL_H

#ifdef __cplusplus
extern "C" {
#endif

#define SHOAL_PLUGIN_VERSION 1
#define SHOAL_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* Every value passes as a double: a switch as 0 or 1, a category (SHOAL_WORD) as its index. */
enum shoal_type { SHOAL_REAL, SHOAL_INTEGER, SHOAL_SWITCH, SHOAL_WORD };

struct shoal_parameter {
    const char *name;    /* letters, digits and underscores */
    const char *unit;    /* as UDUNITS-2 spells it, or "1"; values arrive in this unit */
    const char *initial; /* the default, as in an experiment file: "0.5", "uniform(0, 1)", "on" */
    double low, high;    /* the valid range of a number, both ends included */
    const char *help;    /* one line */
    enum shoal_type type;
    const char *const *words; /* for SHOAL_WORD, ending in NULL */
};

struct shoal_output {
    const char *name;
    const char *unit;
    const char *help;
    enum shoal_type type;
    const char *const *words;
    const char *dimension; /* for a series: the name of its dimension ... */
    int length;            /* ... and its length */
};

/* A quantity that `shoal replay` follows over time. */
struct shoal_signal {
    const char *name;
    const char *unit;
    const char *help;
};

struct shoal_run {
    const double *parameters; /* in the order of their table */
    double *outputs;          /* likewise; a series takes `length` places. NaN means missing */

    /* The next draw from this run's stream for one source of noise, named as you like. */
    double (*uniform)(struct shoal_run *run, const char *source); /* between 0 and 1 */
    double (*normal)(struct shoal_run *run, const char *source);  /* mean 0, sd 1 */

    /* Gives every signal's value at a time in seconds. Does nothing outside a replay. */
    void (*record)(struct shoal_run *run, double time, const double *signals);
};

struct shoal_study {
    int plugin_version; /* SHOAL_PLUGIN_VERSION */
    const char *name;
    const char *help;
    int model_version; /* raise it when results change */
    const struct shoal_parameter *parameters;
    int parameter_count;
    const struct shoal_output *outputs;
    int output_count;

    /* Returns 0, or anything else to count the run as failed. It is called from many threads at
     * once, so it must keep no state outside its own variables. */
    int (*simulate)(struct shoal_run *run);

    const struct shoal_signal *signals; /* optional */
    int signal_count;
};

/* The plugin defines this. */
#ifdef __GNUC__
__attribute__((visibility("default")))
#endif
extern const struct shoal_study shoal_study;

#ifdef __cplusplus
}
#endif

#endif
