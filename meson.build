project(
  'splsr',
  'c', 'cython',
  license: 'GPL-3.0-or-later',
  meson_version: '>=1.3',
  default_options: ['buildtype=release', 'c_std=c11', 'python.allow_limited_api=false'],
)

py = import('python').find_installation(pure: false)

subdir('splsr/_core')

install_subdir('splsr', install_dir: py.get_install_dir(), exclude_directories: ['_core'])
py.install_sources('data/registry.toml', 'data/example.csv', subdir: 'splsr/datasets')
