# SPDX-License-Identifier: GPL-3.0-or-later
"""What a codebook and a spec are: levels, values, targets and the baseline."""
