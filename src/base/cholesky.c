/* Cholesky's factorisation, row by row. */
#include "src/base/cholesky.h"

#include <math.h>

bool cholesky(double *matrix, int size)
{
    const double rounding = 1e-12;
    for (int row = 0; row < size; row++) {
        for (int column = 0; column <= row; column++) {
            double rest = matrix[row * size + column];
            for (int k = 0; k < column; k++)
                rest -= matrix[row * size + k] * matrix[column * size + k];
            double pivot = matrix[column * size + column];
            if (row == column ? rest < -rounding : pivot == 0 && fabs(rest) > sqrt(rounding))
                return false;
            matrix[row * size + column] = row == column ? (rest > rounding ? sqrt(rest) : 0)
                                          : pivot > 0   ? rest / pivot
                                                        : 0;
        }
    }
    return true;
}
