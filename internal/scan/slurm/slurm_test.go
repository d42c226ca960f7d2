package slurm

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

const awkward = "a b'c\"$HOME`id`%j\\\r\nEND\n#PBS -q x\n*é"

// mockSlurm replaces Slurm's commands with scripts. Its sbatch keeps the
// arguments and the script of job N in the files argsN and scriptN.
func mockSlurm(t *testing.T, sbatchEnding string) (dir string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell")
	}
	dir = t.TempDir()
	for name, body := range map[string]string{
		"sbatch":  `n=1; [ -e args1 ] && n=2; printf '%s\0' "$@" >args$n; cat >script$n; ` + sbatchEnding,
		"scancel": `echo "$@" >cancelled`,
		"squeue":  `printf 'CLUSTER: far\n1 RUNNING\n1 PENDING\n1 REQUEUED\n2 PENDING\n'`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\ncd \"${0%/*}\"\n"+body+"\n"), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	return dir
}

func read(t *testing.T, dir, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func echoJob(t *testing.T) Job {
	dir := filepath.Join(t.TempDir(), awkward)
	echo := Command{Words: []string{"printf", `%s\0`, awkward}, Operands: []string{"-x", ""}}
	return Job{Task: echo, Final: echo, Tasks: 3, Cores: 2, Options: Options{"--comment=" + awkward}, WorkDir: dir, LogDir: dir}
}

func TestAnyTextStaysOneWord(t *testing.T) {
	mockSlurm(t, "")
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune(awkward+"~;&|<>(){}[]!?=\t"))).Draw(t, "text")
		word := quote(text)
		got, err := exec.Command("sh", "-c", "printf '<%s>' "+word).Output()
		if err != nil || string(got) != "<"+text+">" || strings.Contains(word, "\r\n") || strings.Contains(word, "\n#") {
			t.Fatalf("%q gave %q (%v)", word, got, err)
		}
	})
}

func TestPrintedScriptDoesWhatSubmitDoes(t *testing.T) {
	job := echoJob(t)
	printed := mockSlurm(t, `echo "$n;far"`)
	if output, err := exec.Command("sh", "-c", job.Script()).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	direct := mockSlurm(t, `echo Welcome; echo "$n;far"`)
	s, err := job.Submit(t.Context(), io.Discard)
	if recorded, _ := Latest(job.LogDir); err != nil || s != (Submission{1, "1", "2", "far", false}) || recorded != s {
		t.Fatalf("submitted %+v, recorded %+v (%v)", s, recorded, err)
	}
	for _, name := range []string{"args1", "script1", "args2", "script2"} {
		if got, want := read(t, printed, name), read(t, direct, name); got != want {
			t.Errorf("%s: the script gave %q, and Submit %q", name, got, want)
		}
	}
	for name, last := range map[string]string{"args1": "--array=0-2", "args2": "--clusters=far\x00--dependency=afterany:1"} {
		if args := read(t, direct, name); !strings.HasSuffix(args, job.Options[0]+"\x00"+last+"\x00") {
			t.Errorf("%s is %q", name, args)
		}
	}
	if q, err := s.Queue(t.Context()); err != nil || q != (Queue{Running: 1, Waiting: 2, FinalQueued: true}) {
		t.Errorf("queue: %+v (%v)", q, err)
	}

	task := exec.Command("sh", filepath.Join(direct, "script1"))
	task.Env = append(os.Environ(), "SLURM_ARRAY_TASK_ID=1", "SLURM_CPUS_ON_NODE=7")
	got, err := task.Output()
	if want := awkward + "\x00--shard=1/3\x00--threads=7\x00--\x00-x\x00\x00"; err != nil || string(got) != want {
		t.Errorf("the task received %q, want %q (%v)", got, want, err)
	}
}

func TestRefusalLeavesNoJob(t *testing.T) {
	for refused, wantCancelled := range map[string]string{"1": "", "2": "1\n"} {
		dir := mockSlurm(t, `[ $n = `+refused+` ] && { echo over quota >&2; exit 1; }; echo $n`)
		_, err := echoJob(t).Submit(t.Context(), io.Discard)
		cancelled, _ := os.ReadFile(filepath.Join(dir, "cancelled"))
		if err == nil || !strings.Contains(err.Error(), "over quota") || string(cancelled) != wantCancelled {
			t.Errorf("job %s refused: got %v, and cancelled %q", refused, err, cancelled)
		}
	}
}

func TestOptions(t *testing.T) {
	var o Options
	for _, text := range []string{"-p gpu --time=1:00", `--comment='a $b'`, "--account", "beam", "--wait-all-nodes=1"} {
		if err := o.Set(text); err != nil {
			t.Fatal(err)
		}
	}
	for _, text := range []string{"", "gpu", "--mem=1G 2G", "-p a b", "--", "'open", "--array=1-3", "--arr 1", "-a1", "-p a --wait", "--wrap=x"} {
		if o.Set(text) == nil {
			t.Errorf("%q was accepted", text)
		}
	}
	if want := (Options{"-p", "gpu", "--time=1:00", "--comment=a $b", "--account", "beam", "--wait-all-nodes=1"}); !slices.Equal(o, want) {
		t.Errorf("got %q, want %q", o, want)
	}
}

func TestJobsDoNotInheritTheSubmittersMemory(t *testing.T) {
	mockSlurm(t, `[ -z "${SLURM_MEM_PER_NODE-}${SLURM_MEM_PER_CPU-}" ] && echo $n`)
	t.Setenv("SLURM_MEM_PER_NODE", "77")
	t.Setenv("SLURM_MEM_PER_CPU", "7")
	job := echoJob(t)
	if _, err := job.Submit(t.Context(), io.Discard); err != nil {
		t.Error(err)
	}
	if said, err := exec.Command("sh", "-c", job.Script()).CombinedOutput(); err != nil {
		t.Errorf("the script: %v: %s", err, said)
	}
}

func TestJobKeepsTheHDF5Variables(t *testing.T) {
	mockSlurm(t, "")
	t.Setenv("HDF5_PLUGIN_PATH", awkward)
	t.Setenv("HDF5_VDS_PREFIX", "/ours")
	show := Command{Words: []string{"/bin/sh", "-c", `printf %s "$HDF5_PLUGIN_PATH|$HDF5_VDS_PREFIX"`}}
	job := Job{Final: show, WorkDir: t.TempDir(), Options: Options{"--export=HDF5_VDS_PREFIX=/theirs"}}
	bare := exec.Command("sh", "-c", job.final().script)
	bare.Env = []string{"HDF5_VDS_PREFIX=/theirs"}
	if got, err := bare.Output(); err != nil || string(got) != awkward+"|/theirs" {
		t.Errorf("the job saw %q (%v)", got, err)
	}
}
