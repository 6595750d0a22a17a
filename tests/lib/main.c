/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lib.h"

static void run_once(const Test *test, Tally *tally)
{
    test_run(test, test->id, test->run, tally);
}

int main(int argc, char **argv)
{
    return test_main(argc, argv, NULL, run_once);
}
