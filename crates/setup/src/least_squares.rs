//! Linear least squares, for the coefficients that are defined by a fit.

/// The combination of `columns` nearest to `target`. By modified Gram-Schmidt, since the normal
/// equations would lose every digit.
pub(crate) fn least_squares<const N: usize>(
    mut columns: Vec<[f64; N]>,
    target: [f64; N],
) -> Vec<f64> {
    let count = columns.len();
    columns.push(target);
    let dot = |a: &[f64; N], b: &[f64; N]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut shares = vec![vec![0.0; count + 1]; count];
    for i in 0..count {
        let pivot = columns[i];
        for j in i + 1..=count {
            shares[i][j] = dot(&pivot, &columns[j]) / dot(&pivot, &pivot);
            columns[j] = std::array::from_fn(|node| columns[j][node] - shares[i][j] * pivot[node]);
        }
    }
    let mut solution = vec![0.0; count];
    for i in (0..count).rev() {
        solution[i] = shares[i][count]
            - (i + 1..count)
                .map(|j| shares[i][j] * solution[j])
                .sum::<f64>();
    }
    solution
}
