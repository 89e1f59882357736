folder = 'splsr/_core/ebayes'
py.install_sources('__init__.py', 'posterior.pyi', subdir: folder)
py.extension_module('posterior', 'posterior.pyx', kwargs: kernel_options, subdir: folder)
