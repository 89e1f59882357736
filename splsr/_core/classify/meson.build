folder = 'splsr/_core/classify'
py.install_sources('__init__.py', subdir: folder)

foreach kernel : ['leverage', 'logistic', 'reweighting', 'screen', 'weighted_pls']
  py.extension_module(kernel, kernel + '.pyx', kwargs: kernel_options, subdir: folder)
  py.install_sources(kernel + '.pyi', subdir: folder)
endforeach
