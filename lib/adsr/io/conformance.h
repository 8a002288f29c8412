// The older path of adsr/conformance.h, which every release keeps.
#pragma once

#include "adsr/conformance.h"
