/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fit.h"

#include <math.h>
#include <string.h>

#include "detect/nearest.h"

/* Pictures that must be explained. Older ones may be from before a change of resolution. */
#define RECENT 3

static const struct {
    UnjagKernel kernel;
    UnjagSiting siting;

    /* Multiplies the misfit. A codec removes the faint mirror images that a short kernel leaves,
     * which makes it look like a longer one. */
    double handicap;
} models[UJ_MODELS] = {
    {UNJAG_KERNEL_NEAREST, UNJAG_SITING_CENTRE, 0.86},
    {UNJAG_KERNEL_AREA, UNJAG_SITING_CENTRE, 0.88},
    {UNJAG_KERNEL_BILINEAR, UNJAG_SITING_CENTRE, 0.89},
    {UNJAG_KERNEL_BILINEAR, UNJAG_SITING_CORNER, 0.95},
    {UNJAG_KERNEL_BICUBIC, UNJAG_SITING_CENTRE, 1},
    {UNJAG_KERNEL_LANCZOS, UNJAG_SITING_CENTRE, 1},
};

void uj_fit_init(UjFit *fit, UjHost *host, const UjSurvey *survey)
{
    fit->survey = survey;
    uj_resample_dsp_init(&fit->dsp, host->isa);
    for (int m = 0; m < UJ_MODELS; m++)
        uj_scaler_alloc(&fit->scalers[m], host, survey->size);
    fit->scratch = uj_scaler_alloc_scratch(host);
    fit->native = uj_alloc(host, survey->size, UJ_BLOCK * sizeof(*fit->native));
}

static int64_t measure(const UjFit *fit, int m, int16_t *bundle)
{
    const UjScaler *scaler = &fit->scalers[m];
    const UjGrid lines = {bundle, UJ_BLOCK}, native = {fit->native, UJ_BLOCK};
    const int start = fit->models[m].start, end = start + fit->models[m].length;
    _Alignas(64) int16_t restored[UJ_BLOCK * UJ_BLOCK];
    int64_t total = 0;

    fit->dsp.filter(native, uj_grid_at(lines, 0, scaler->reduce.first[0]), &scaler->reduce, 0,
                    scaler->reduce.outputs);
    for (int x = start; x < end; x += UJ_BLOCK) {
        const int count = uj_min(end - x, UJ_BLOCK);
        int32_t sum = 0;

        fit->dsp.filter((UjGrid){restored, UJ_BLOCK},
                        uj_grid_at(native, 0, scaler->enlarge.first[x]), &scaler->enlarge, x,
                        x + count);
        fit->survey->dsp.misfit(&sum, 1, count, uj_grid_at(lines, 0, x).data, restored,
                                UJ_LOADED_BITS - UJ_STORED_BITS);
        total += sum;
    }
    return total;
}

void uj_fit_run(UjFit *fit, UjExtent extent, int native)
{
    const UjSurvey *survey = fit->survey;

    for (int m = 0; m < UJ_MODELS; m++) {
        UjAxis model = {native, extent.start, extent.length, models[m].kernel, models[m].siting};

        if (model.kernel == UNJAG_KERNEL_NEAREST)
            model.siting = uj_nearest_siting(survey->pooled.steps, extent, native);
        if (memcmp(&model, &fit->models[m], sizeof(model)) != 0) {
            fit->models[m] = model;
            fit->measured = 0;
            uj_scaler_design(&fit->scalers[m], fit->scratch, model, survey->size, 0);
        }
    }
    for (int age = 0; age < uj_survey_pooled(survey) && survey->count - age > fit->measured; age++)
        for (int m = 0; m < UJ_MODELS; m++)
            fit->misfits[(survey->count - age) % UJ_POOLED][m] =
                measure(fit, m, uj_survey_sample(survey, age)->bundle);
    fit->measured = survey->count;
}

/* Over so many of the newest pictures. */
static double least_misfit(const UjFit *fit, UnjagKernel kernel, int pictures, UnjagSiting *siting)
{
    double least = INFINITY;

    for (int m = 0; m < UJ_MODELS; m++) {
        double sum = 1;

        for (int age = 0; age < pictures; age++)
            sum += uj_pool_weight(age) * (double)fit->misfits[(fit->measured - age) % UJ_POOLED][m];
        if (models[m].kernel == kernel && sum * models[m].handicap < least) {
            least = sum * models[m].handicap;
            if (siting)
                *siting = fit->models[m].siting;
        }
    }
    return least;
}

double uj_fit_misfit(const UjFit *fit, UnjagKernel kernel, UnjagSiting *siting)
{
    return least_misfit(fit, kernel, uj_survey_pooled(fit->survey), siting);
}

double uj_fit_unexplained(const UjFit *fit, UnjagKernel kernel)
{
    const UjAxis axis = fit->models[0];
    const int surplus = axis.length - axis.native;
    const int pictures = uj_min(uj_survey_pooled(fit->survey), RECENT);
    int64_t steps = 1;

    for (int age = 0; age < pictures; age++)
        for (int x = axis.start; x < axis.start + axis.length; x++)
            steps += (int64_t)uj_pool_weight(age) *
                     uj_survey_sample(fit->survey, age)->measures.steps[x];
    return least_misfit(fit, kernel, pictures, NULL) / surplus /
           ((double)steps / fit->survey->bundles / axis.length);
}
