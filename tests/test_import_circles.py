"""No module imports itself by way of others, even inside a function or for its types only."""

from graphlib import CycleError, TopologicalSorter

import grimp


def find_circle(package):
    graph = grimp.build_graph(package, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_the_modules_form_no_circle():
    circle = find_circle("evtlearn")
    assert not circle, " imports ".join(circle)


def test_a_circle_through_deferred_imports_is_found(tmp_path, monkeypatch):
    sources = {
        "__init__": "",
        "a": "import ring.b\n",
        "b": "def later():\n    import ring.c\n",
        "c": "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    import ring.a\n",
    }
    (tmp_path / "ring").mkdir()
    for name, source in sources.items():
        (tmp_path / "ring" / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    assert set(find_circle("ring")) == {"ring.a", "ring.b", "ring.c"}
