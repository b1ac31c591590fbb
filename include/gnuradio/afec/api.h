// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

//! Marks what the library exports. Everything else is hidden.
#define AFEC_API __attribute__((visibility("default")))
