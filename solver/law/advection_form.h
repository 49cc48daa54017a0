/* The two forms of advection, which differ where the velocity has a divergence. */
#ifndef CWENO_ADVECTION_FORM_H
#define CWENO_ADVECTION_FORM_H

#include "law/model.h"

/* Sets the model's `transport` or `velocity_diverges`, as the problem's form asks. */
bool advection_form_apply(model *m, const expr_node *velocity, cweno_error *error);

#endif
