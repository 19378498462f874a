import subprocess
import sys
from graphlib import TopologicalSorter

import grimp


def test_importing_the_library_loads_nothing_heavy():
    code = "import sys, evtlearn; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "ipywidgets", "evtlearn.widgets", "xarray", "dask"} & set(loaded)


def test_no_modules_import_each_other_in_a_circle():
    # grimp also sees the imports inside functions and behind TYPE_CHECKING.
    graph = grimp.build_graph("evtlearn", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert "evtlearn.errors" in imports["evtlearn._core.checks"]
    TopologicalSorter(imports).prepare()  # raises CycleError, which names the circle
