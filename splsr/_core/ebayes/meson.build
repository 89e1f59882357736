folder = 'splsr/_core/ebayes'
py.install_sources('__init__.py', subdir: folder)

foreach kernel : ['cauchy', 'laplace', 'posterior', 'weight']
  py.extension_module(kernel, kernel + '.pyx', kwargs: kernel_options, subdir: folder)
  py.install_sources(kernel + '.pyi', subdir: folder)
endforeach
