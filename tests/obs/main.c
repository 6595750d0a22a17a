/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Needs an X display. UNJAG_OBS_PLUGIN names the plug-in's file. */

#include <stdlib.h>

#include "rig.h"

static void run_once(const Test *test, Tally *tally)
{
    test_run(test, test->id, test->run, tally);
}

int main(int argc, char **argv)
{
    rig_start(getenv("UNJAG_OBS_PLUGIN"));

    const int status = test_main(argc, argv, NULL, run_once);

    rig_stop();
    return status;
}
