folder = 'splsr/_core/spls'
py.install_sources('__init__.py', 'kernels.pyi', subdir: folder)
py.extension_module('kernels', 'kernels.pyx', kwargs: kernel_options, subdir: folder)
