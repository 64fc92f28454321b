/* What the ranks say to each other. */
#pragma once

/* A bundle's length: long enough to keep lanes full and rank 0 idle, short enough to lose little in
 * a kill. */
#define BUNDLE_SECONDS 0.5

enum tag {
    TAG_BUNDLE,  /* from rank 0: blocks */
    TAG_REPLY,   /* to rank 0, one for each bundle: see struct reply */
    TAG_CANCEL,  /* from rank 0: give back what is not done */
    TAG_DISMISS, /* from rank 0, after the last reply: one byte, the exit status */
};
