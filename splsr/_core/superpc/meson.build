folder = 'splsr/_core/superpc'
py.install_sources('__init__.py', subdir: folder)

foreach kernel : ['components', 'lanczos', 'likelihoods', 'newton', 'scores', 'spectrum']
  py.extension_module(kernel, kernel + '.pyx', kwargs: kernel_options, subdir: folder)
  py.install_sources(kernel + '.pyi', subdir: folder)
endforeach
