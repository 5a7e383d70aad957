// Times one of LinBox's Smith form methods on a matrix in SMS format, for peers.py, which builds it.
// Usage: linbox adaptive|valence FILE. The last line of output is [seconds, [diagonal entries]].
#include <linbox/linbox-config.h>

#include <chrono>
#include <fstream>
#include <iostream>

#include <linbox/ring/modular.h>
#include <linbox/solutions/smith-form.h>
// The order matters: this header needs the two above.
#include <linbox/algorithms/smith-form-valence.h>

using Integers = Givaro::ZRing<Givaro::Integer>;

template <class Diagonal, class Method> void timed(Diagonal &diagonal, Method method) {
  const auto start = std::chrono::steady_clock::now();
  method();
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::cout << "\n[" << seconds.count() << ", [";
  for (size_t i = 0; i < diagonal.size(); ++i) std::cout << (i ? ", " : "") << diagonal[i];
  std::cout << "]]" << std::endl;
}

int main(int, char **argv) {
  const std::string method = argv[1], path = argv[2];
  Integers integers;
  std::ifstream input(path);
  if (method == "adaptive") {
    LinBox::DenseMatrix<Integers> dense(integers);
    dense.read(input);
    LinBox::BlasVector<Integers> diagonal(integers, std::min(dense.rowdim(), dense.coldim()));
    timed(diagonal, [&] { LinBox::SmithFormAdaptive::smithForm(diagonal, dense); });
  } else {
    LinBox::MatrixStream<Integers> entries(integers, input);
    LinBox::SparseMatrix<Integers> sparse(entries);
    std::vector<Givaro::Integer> diagonal;
    timed(diagonal, [&] { LinBox::smithValence(diagonal, sparse, path); });
  }
}
