// The older path of adsr/piece.h, which every release keeps.
#pragma once

#include "adsr/piece.h"
