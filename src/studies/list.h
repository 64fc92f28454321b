/* The built-in studies, one a line. STUDY(x) stands for `const struct study x_study`. */
STUDY(avoidance)
STUDY(connectivity)
STUDY(ishigami)
STUDY(streamer)
STUDY(transit)
