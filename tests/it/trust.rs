//! Checking a stranger's change runs none of its code, and quotes no file from outside it.

use crate::diff::repository;
use crate::support::Scratch;

const C: &str = "int f(int x) { return x; }\n";

/// A repository with a changed C file, and a script and a plug-in that would each leave the file `ran`.
fn hostile() -> Scratch {
    let scratch = Scratch::with(&[("a.c", C)]);
    let marker = scratch.path("ran");
    scratch.write("tools/cc1", format!("#!/bin/sh\ntouch '{}'\n", marker.display()));
    let plugin = format!(
        "int creat(const char *, unsigned); __attribute__((constructor)) void mark(void) {{ creat({marker:?}, 0600); }}"
    );
    scratch.write("tools/plugin.txt", plugin);
    scratch.shell("chmod +x tools/cc1; cc -shared -fPIC -x c tools/plugin.txt -o tools/plugin.so").exits(0);
    scratch.write("options.def", format!("X -fplugin={}", scratch.path("tools/plugin.so").display()));
    scratch.write("tools/specs", format!("*cpp:\n-fplugin={}\n", scratch.path("tools/plugin.so").display()));
    scratch.commit();
    scratch.edit("a.c", "return x", "return x + 0");
    scratch
}

#[test]
fn nothing_that_the_repository_configures_is_run() {
    let scratch = repository();
    scratch.write(".gitattributes", "* filter=mark diff=mark");
    scratch.write("build.rs", "fn main() { std::fs::write(\"ran\", \"\").unwrap(); }");
    scratch.write(".cargo/config.toml", "build.rustc-wrapper = '.git/hooks/mark'");
    scratch.write(".git/hooks/mark", "#!/bin/sh\ntouch ran\n");
    scratch.edit("src/math.rs", "x % 16", "x & 15");
    let hooks = "post-index-change reference-transaction fsmonitor-watchman post-checkout";
    scratch.shell(&format!("cd .git/hooks; chmod +x mark; for hook in {hooks}; do cp mark $hook; done")).exits(0);
    let keys = "filter.mark.clean filter.mark.smudge diff.mark.textconv diff.external core.fsmonitor core.pager pager.ls-files";
    scratch.shell(&format!("for key in {keys}; do git config $key 'touch ran; cat'; done")).exits(0);
    assert_eq!(scratch.equiv("diff --format json").verdicts(), ["math::low equivalent"]);
    for arguments in ["diff --staged", "diff HEAD...HEAD", "check . ."] {
        scratch.equiv(arguments).exits(0);
    }
    assert!(!scratch.path("ran").exists());
}

#[test]
fn no_flag_of_a_compilation_database_runs_code() {
    let scratch = hostile();
    let (tools, options) =
        (scratch.path("tools").display().to_string(), scratch.path("options.def").display().to_string());
    for flags in [
        format!("-fplugin={tools}/plugin.so"),
        format!("-wrapper {tools}/cc1"),
        format!("-B{tools}"),
        format!("-specs={tools}/specs"),
        format!("-Xclang -load -Xclang {tools}/plugin.so"),
        format!("-Wp,-fplugin={tools}/plugin.so"),
        format!("@{options}"),
        format!("-D@{options}"),
        format!("-I@{options}"),
        format!("-std=@{options}"),
        format!("-include @{options}"),
    ] {
        let entry =
            serde_json::json!([{"directory": ".", "file": "a.c", "command": format!("{tools}/cc1 {flags} -c a.c")}]);
        scratch.write("compile_commands.json", entry.to_string());
        let done = scratch.equiv("diff --compile-commands compile_commands.json --format json");
        assert!(done.verdicts().len() == 1 && !scratch.path("ran").exists(), "{flags}: {done:?}");
    }
}

#[test]
fn no_setting_runs_code() {
    let scratch = hostile();
    scratch.write("equiv.toml", "define = ['@options.def']");
    assert!(scratch.equiv("diff").exits(3).out.contains("does not start with a name"));
    scratch.write("equiv.toml", "include = ['@options.def']");
    scratch.equiv("diff").exits(0);
    assert!(!scratch.path("ran").exists());
}

#[test]
fn a_file_outside_the_repository_is_neither_quoted_nor_written() {
    let (scratch, outside) = (repository(), Scratch::with(&[("private", "hidden words\n")]));
    let private = outside.path("private");
    let source = format!(
        "#[path = {private:?}] mod a; mod b; fn f() -> &'static str {{ include_str!({private:?}) }} fn g() {{ panic!() }}"
    );
    scratch.write("src/lib.rs", "fn f() -> &'static str { \"\" } fn g() {}");
    scratch.commit();
    scratch.write("src/lib.rs", source);
    scratch.write("a.c", format!("#line 1 {private:?}\n#error stop\n"));
    scratch
        .shell(&format!("mkdir out; for link in src/b.rs b.c out/src_lib_g_test.rs; do ln -s {private:?} $link; done"))
        .exits(0);
    let first = scratch.equiv("diff --emit-test out").exits(1);
    assert!(scratch.read("out/src_lib_g_test.rs").contains("#[test]"));
    let second = scratch.shell(&format!("ln -s {private:?} equiv.toml; equiv diff")).exits(2);
    assert!(!format!("{first:?} {second:?}").contains("hidden"), "{first:?} {second:?}");
    assert_eq!(outside.read("private"), "hidden words\n");
}
