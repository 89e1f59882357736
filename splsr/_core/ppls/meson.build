folder = 'splsr/_core/ppls'
py.install_sources('__init__.py', subdir: folder)

foreach kernel : ['components', 'compress', 'dual', 'factor', 'path', 'primal']
  py.extension_module(kernel, kernel + '.pyx', kwargs: kernel_options, subdir: folder)
  py.install_sources(kernel + '.pyi', subdir: folder)
endforeach
