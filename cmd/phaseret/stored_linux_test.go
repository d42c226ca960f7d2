package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// TestAnySequenceOfRunsEqualsOneRun tells a scan its orders once. Half of the
// sequences keep to the even views, so their union is not the whole scan.
func TestAnySequenceOfRunsEqualsOneRun(t *testing.T) {
	skipRace(t)
	const views, sequences, steps = 8, 6, 5
	s := newTinyScan(t, views)
	// The empty beam is left open, since the runs must agree on it too.
	s.method = "--method ctf "
	s.put("angles.txt", []byte("0\n20\n45\n70\n95\n110\n135\n170\n"))
	stacks, outputs := " --stack", []string{"summary.csv", "phase.npy"}
	if hdf5.Available() == nil {
		stacks, outputs = " --stack --nxtomo", append(outputs, "phase.nx")
	}
	for seed := range sequences {
		random, stride := rand.New(rand.NewPCG(uint64(seed), 0)), 1+seed%2
		orders := []string{"--angles 0:157.5", "--angles angles.txt"}[seed/2%2] + stacks
		out, straight := fmt.Sprint("out", seed), fmt.Sprint("straight", seed)
		s.run(fmt.Sprintf("%s --views ::%d -o %s", orders, stride, straight), 0)
		s.run(orders+" --views 0:1 --leave-stacks -o "+out, 0)
		resume := fmt.Sprintf("--config %s/settings.toml -o %[1]s --views ", out)
		rows := 0
		for range steps {
			start := stride * random.IntN(views/stride)
			args := resume + fmt.Sprintf("%d:%d:%d", start, start+1+random.IntN(views-start), stride*(1+random.IntN(2)))
			if random.IntN(3) == 0 {
				args += fmt.Sprintf(" --shard %d/2", random.IntN(2))
			}
			enough := s.entries(out) + 1 + random.IntN(6)
			if process := s.start(args); random.IntN(3) == 0 {
				s.await(process, func() bool { return s.entries(out) >= enough })
				s.must(process.Process.Kill())
				_ = process.Wait()
			} else {
				s.expect(process, 0)
			}
			now := strings.Count(s.read(out+"/summary.csv"), ",done,")
			if now < rows {
				t.Fatalf("%s: the summary shrank from %d to %d views", args, rows, now)
			}
			rows = now
		}
		s.expect(s.start(resume+fmt.Sprintf("4::%d", stride)), 0)
		s.expect(s.start(resume+fmt.Sprintf(":4:%d", stride)), 0)
		s.same(out, straight)
		for _, name := range outputs {
			if s.read(out+"/"+name) != s.read(straight+"/"+name) {
				t.Errorf("seed %d: %s is not that of one run", seed, name)
			}
		}
		if _, err := os.Stat(s.path(out + "/overview.png")); err == nil {
			t.Errorf("seed %d: --no-figure was forgotten", seed)
		}
	}
}

func TestReleaseScanKeepsItsAnglesAndStack(t *testing.T) {
	skipRace(t)
	s := secondRelease.copy(t)
	stack := s.read("turn/phase.npy")
	s.says("phaseret batch --config turn/settings.toml --views 1:2 --no-figure -o turn", "keep 3 views")
	if summary := s.read("turn/summary.csv"); !strings.Contains(summary, ",135,done,") || s.read("turn/phase.npy") != stack {
		t.Errorf("the stack or the angles are lost:\n%s", summary)
	}
	s.must(os.Remove(s.path("turn/summary.csv")))
	s.says("phaseret slices turn --rows 16 --axis 15.5 -o again")
	s.resembles("again/slices.npy", secondRelease.path("slices/slices.npy"))
}

func TestAnglesOfTheWrongLengthAreRefused(t *testing.T) {
	skipRace(t)
	s := newTinyScan(t, 2)
	s.put("angles.txt", []byte("0\n60\n120\n"))
	s.run("--angles angles.txt -o out", exitUsage, "has 3 angles, but the scan has 2 views")
}
