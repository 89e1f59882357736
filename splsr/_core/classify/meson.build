folder = 'splsr/_core/classify'
py.install_sources('__init__.py', subdir: folder)

kernels = [
  'discriminant', 'leverage', 'logistic', 'reweighting', 'screen', 'weighted_pls', 'whitening',
]
foreach kernel : kernels
  py.extension_module(kernel, kernel + '.pyx', kwargs: kernel_options, subdir: folder)
  py.install_sources(kernel + '.pyi', subdir: folder)
endforeach
