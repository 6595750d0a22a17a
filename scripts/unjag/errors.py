# SPDX-License-Identifier: LGPL-2.1-or-later

"""The one kind of failure that is the user's to mend."""


class Failure(Exception):
    """Shown as one line, with no traceback. The message names the cause."""
