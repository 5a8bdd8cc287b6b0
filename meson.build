project('phaseret',
  version: '0.1.0',
  license: 'MIT OR Apache-2.0',
  meson_version: '>= 1.0.1',
  default_options: ['buildtype=release'])

cargo = find_program('cargo')
profile = get_option('buildtype') == 'debug' ? 'dev' : 'release'
datadir = get_option('datadir')
libdir = get_option('libdir')
is_mac = host_machine.system() == 'darwin'
suffix = is_mac ? 'dylib' : 'so'

# Each output of the cargo build, with the folder that it is installed in.
outputs = []
folders = []
programs = {'phaseret': ['-invert', '-analyze', '-process', '-stretch', '-eval']}
packages = ['phaseret-cli']
test_features = []

if get_option('jack')
  programs += {'phaseret-jack': []}
  packages += 'phaseret-jack'
  test_features += 'phaseret-tests/jack'
endif

foreach program, subcommands : programs
  outputs += [program, program + '.fish', '_' + program, program + '.bash']
  folders += [get_option('bindir'), datadir / 'fish/vendor_completions.d', datadir / 'zsh/site-functions', false]
  foreach subcommand : [''] + subcommands
    outputs += program + subcommand + '.1'
    folders += get_option('mandir') / 'man1'
  endforeach
  # bash looks for a file with the program's own name, which the build folder already has.
  meson.add_install_script('build-aux/meson-install-as', meson.current_build_dir() / program + '.bash',
    datadir / 'bash-completion/completions' / program)
endforeach

if get_option('gstreamer')
  plugin_folder = get_option('plugindir')
  if plugin_folder == ''
    plugin_folder = libdir / 'gstreamer-1.0'
    # GStreamer does not search /usr/local, so the default prefix uses GStreamer's own folder.
    if get_option('prefix') == '/usr/local'
      plugin_folder = dependency('gstreamer-1.0', method: 'pkg-config').get_variable('pluginsdir')
    endif
  endif
  dependency('gstreamer-audio-1.0', version: '>= 1.20', method: 'pkg-config')
  outputs += 'libgstphaseret.' + suffix
  folders += plugin_folder
  packages += 'gst-plugin-phaseret'
  test_features += 'phaseret-tests/gstreamer'
  summary('plugin folder', get_option('prefix') / plugin_folder)
endif

if get_option('capi')
  # capi/build.rs gives the library this soname.
  soname = is_mac ? 'libphaseret.0.dylib' : 'libphaseret.so.0'
  outputs += [soname, 'libphaseret.a']
  folders += [libdir, libdir]
  packages += 'phaseret-capi'
  install_symlink('libphaseret.' + suffix, pointing_to: soname, install_dir: libdir)
  install_headers('capi/phaseret.h')
  # The static library needs whatever Rust's standard library needs on this system.
  notes = run_command('rustc', '--crate-type=staticlib', '--crate-name=probe', '--print=native-static-libs',
    '--out-dir', meson.current_build_dir(), '/dev/null', check: true).stderr()
  # The compiler adds the unwinder by itself, and with -static it must be another.
  system_libs = notes.split('native-static-libs:')[-1].replace('-lgcc_s', '').strip()
  foreach name : ['phaseret', 'phaseret-static']
    configure_file(input: 'capi' / name + '.pc.in', output: name + '.pc', install_dir: libdir / 'pkgconfig',
      configuration: {
        'prefix': get_option('prefix'),
        'libdir': '${prefix}' / libdir,
        'includedir': '${prefix}' / get_option('includedir'),
        'version': meson.project_version(),
        'system_libs': system_libs,
      })
  endforeach
endif

if get_option('lv2')
  foreach file : ['phaseret.' + suffix, 'manifest.ttl', 'phaseret.ttl']
    outputs += file
    folders += libdir / 'lv2/phaseret.lv2'
  endforeach
  packages += 'phaseret-lv2'
  summary('LV2 folder', get_option('prefix') / libdir / 'lv2')
endif

if get_option('clap')
  outputs += ['phaseret.clap', 'phaseret.vst3']
  folders += [libdir / 'clap', libdir / 'vst3']
  packages += 'phaseret-clap'
  summary('CLAP folder', get_option('prefix') / libdir / 'clap')
  summary('VST3 folder', get_option('prefix') / libdir / 'vst3')
endif

# Cargo knows what is out of date, so it is always asked.
custom_target('cargo-build',
  output: outputs,
  command: [find_program('build-aux/meson-cargo'), cargo, meson.current_source_dir(), meson.current_build_dir(), profile, packages],
  build_always_stale: true,
  build_by_default: true,
  console: true,
  install: true,
  install_dir: folders)

test_arguments = ['test', '--locked', '--no-default-features', '--features', ','.join(test_features)]
foreach package : packages + ['phaseret-engine', 'phaseret-tests']
  test_arguments += ['--package', package]
endforeach
test('cargo', cargo,
  args: test_arguments + ['--target-dir', meson.current_build_dir() / 'target'],
  workdir: meson.current_source_dir(),
  timeout: 3600,
  verbose: true)
