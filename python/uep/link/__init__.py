# SPDX-License-Identifier: GPL-3.0-or-later
"""The light link's ends: files, radios and sound cards around the transmitter and receiver."""
