folder = 'splsr/_core/bootstrap'
py.install_sources('__init__.py', subdir: folder)

foreach kernel : ['percentiles', 'refits']
  py.extension_module(kernel, kernel + '.pyx', kwargs: kernel_options, subdir: folder)
  py.install_sources(kernel + '.pyi', subdir: folder)
endforeach
