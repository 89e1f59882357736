folder = 'splsr/_core/spls'
py.install_sources('__init__.py', 'moments.pyi', 'screen.pyi', 'walk.pyi', subdir: folder)

# Kernels without a stub are reached only from other kernels.
foreach kernel : [
  'direction', 'gram', 'moments', 'path', 'pls', 'products', 'screen', 'space', 'walk',
]
  py.extension_module(kernel, kernel + '.pyx', kwargs: kernel_options, subdir: folder)
endforeach
