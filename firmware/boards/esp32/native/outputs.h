// The pins that drive motors. Every one of them is safe when it is low.
#pragma once

// Lets go of any that a restart left driven.
void outputs_open(void);

// Drives them all low, taking them from the PWM. It may be called from an interrupt, a crash, or with flash busy.
void outputs_off(void);
