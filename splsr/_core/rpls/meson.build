folder = 'splsr/_core/rpls'
py.install_sources('__init__.py', subdir: folder)

foreach kernel : [
  'active_set', 'alternation', 'envelope', 'gradient', 'penalties', 'quadratic', 'screening',
]
  py.extension_module(kernel, kernel + '.pyx', kwargs: kernel_options, subdir: folder)
  py.install_sources(kernel + '.pyi', subdir: folder)
endforeach
