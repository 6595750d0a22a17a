# SPDX-License-Identifier: LGPL-2.1-or-later

"""The unjag command: everyday jobs done by driving an FFmpeg that has the unjag filters."""
