"""The `mclab` command: copies, opens, presents, exports and refreshes the chapters.

    _cli        the command line
    _copy       `copy`: brings a reader's folder up to this edition, and loses nothing
    _server     `open` and `present`: JupyterLab and the slides
    _stills     what any Jupyter server does when it saves a lab
    _book       `export`: the static book, built by the programs in `_tools`
    _live       `export --live`: the chapters in a browser, on the Python of `_pyodide`
    _refresh    `refresh`: runs a notebook, and stores its outputs clean

The commands share three modules:

    _chapters   where the chapters are, and their student edition
    _record     what was handed out to a folder, and the digests that recognise it
    _files      reading notebooks, and writing files safely

Nothing here is for use from Python.
"""
