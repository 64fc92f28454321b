/* A straight tow's small motions die away, with the substeps that its scenario is given. */
#include "kernels/streamer/jacobian.h"
#include "kernels/streamer/truth.h"
#include "tests/unit/streamer/folaga.h"
#include "tests/unit/unit.h"

#include <gsl/gsl_complex_math.h>
#include <gsl/gsl_eigen.h>

/* The most that one step multiplies a mode of the streamer by, behind an AUV that nothing turns.
 * Both of a link's normals behave alike, so the first is enough. */
static double largest_multiplier(const struct scenario *scenario)
{
    struct group group = group_of(scenario);
    struct truth truth;
    truth_start(&truth, &group);
    const vec3 immovable = {1e15, 1e15, 1e15};
    truth.model.inertia = (spatial){immovable, immovable};
    int links = truth.model.links;
    int errors = LINK_ERRORS(links);
    int rows = errors - ERROR_POSITION;
    lane *matrix = allocate_lanes((size_t)(errors + LINK_LOADS(links)) * rows * sizeof(lane));
    struct jacobian_workspace *workspace = jacobian_workspace_create(&truth.model);
    tow_step_with_jacobians(&truth.model, &truth.state, &(struct tow_loads){0}, &truth.disturbance,
                            workspace, EVERY_LANE,
                            (struct jacobians){matrix, matrix + errors * rows});

    int size = 2 * links;
    gsl_matrix *step = gsl_matrix_alloc(size, size);
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            gsl_matrix_set(
                step, i, j,
                matrix[(ERROR_LINKS + 2 * j) * rows + ERROR_LINKS + 2 * i - ERROR_POSITION]);
    gsl_vector_complex *values = gsl_vector_complex_alloc(size);
    gsl_eigen_nonsymm_workspace *solver = gsl_eigen_nonsymm_alloc(size);
    gsl_eigen_nonsymm_params(0, 1, solver);
    gsl_eigen_nonsymm(step, values, solver);
    double largest = 0;
    for (int i = 0; i < size; i++) {
        double multiplier = gsl_complex_abs(gsl_vector_complex_get(values, i));
        largest = multiplier > largest || isnan(multiplier) ? multiplier : largest;
    }
    gsl_eigen_nonsymm_free(solver);
    gsl_vector_complex_free(values);
    gsl_matrix_free(step);
    free(workspace);
    free(matrix);
    return largest;
}

/* Takes the next binary digit of a corner's number. */
static double either(int *corner, double low, double high)
{
    int digit = *corner % 2;
    *corner /= 2;
    return digit ? high : low;
}

TEST(a_straight_tow_is_stable_at_the_corners_of_the_valid_ranges)
{
    int tried = 0;
    for (int number = 0; number < 128; number++) {
        int corner = number;
        struct scenario scenario = folaga_scenario();
        scenario.sea = (struct sea){.shear_time = 1};
        scenario.geometry.speed = either(&corner, 0.1, 2.5);
        scenario.tow.links = (int)either(&corner, 1, LINK_LIMIT);
        scenario.tow.link_length = either(&corner, 0.1, 25);
        scenario.tow.link_diameter = either(&corner, 0.005, 0.2);
        scenario.tow.link_added_mass = either(&corner, 1, 5);
        scenario.tow.link_normal_drag = either(&corner, 0.1, 5);
        scenario.tow.link_skin_friction = either(&corner, 0.001, 0.2);
        if (truth_substeps(&scenario) > 50)
            continue;
        tried++;
        CU_ASSERT(largest_multiplier(&scenario) < 1);
    }
    CU_ASSERT(tried > 100);
}
