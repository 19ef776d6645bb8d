// The extension module docgraph._native. docgraph/_native.pyi documents what it offers.
//
//   mine/     frequent subgraphs
//   match/    subgraph matching and graph edit distance
//   drawing/  tracing, Zernike moments, alignment, symbol spotting and its verdict
//   layout/   the white space of a page, and the inner loop of the learner of layout rules
#include "graphs.hpp"

void bind_miner(nb::module_ &);
void bind_matcher(nb::module_ &);
void bind_editor(nb::module_ &);
void bind_zernike(nb::module_ &);
void bind_tracer(nb::module_ &);
void bind_aligner(nb::module_ &);
void bind_spotter(nb::module_ &);
void bind_verdict(nb::module_ &);
void bind_whitespace(nb::module_ &);
void bind_histograms(nb::module_ &);

NB_MODULE(_native, module) {
    nb::set_leak_warnings(false);
    nb::class_<Graphs>(module, "Graphs").def(nb::init<Vector<int32_t>, Vector<int32_t>, Matrix<int32_t, 2>, bool>());
    bind_miner(module);
    bind_matcher(module);
    bind_editor(module);
    bind_zernike(module);
    bind_tracer(module);
    bind_aligner(module);
    bind_spotter(module);
    bind_verdict(module);
    bind_whitespace(module);
    bind_histograms(module);
}
