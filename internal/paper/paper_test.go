package paper

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/internal/report/result"
)

func quickSettings(threads int) Settings {
	return Settings{Quick: true, Threads: threads, Progress: func(float64) {}}
}

func contentOf(t *testing.T, file result.File) string {
	t.Helper()
	var content strings.Builder
	if err := file.Write(&content); err != nil {
		t.Fatal(err)
	}
	return content.String()
}

func TestCSVLeavesGapsEmpty(t *testing.T) {
	got := contentOf(t, csvFile("x.csv", column{"a", []float64{1e-5}}, column{"b, c", []float64{math.NaN(), 2000000}}))
	if want := "a,\"b, c\"\n1e-05,\n,2000000\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTableVerdictsFollowTheNumbers(t *testing.T) {
	for _, test := range []struct {
		name           string
		counts         [6][]float64
		banach, middle verdict
	}{
		{"as printed", [6][]float64{{76, 77}, {26, 27}, {22, 23}, {16, 17}, {39, 40}, {38, 39}}, holds, holds},
		{"within the scatter", [6][]float64{{76, 77}, {6, 7}, {22, 23}, {16, 17}, {39, 50}, {45, 39}}, partly, partly},
		{"reversed", [6][]float64{{1, 2}, {3, 4}, {5, 6}, {7, 8}, {9, 10}, {11, 12}}, fails, fails},
	} {
		cells := printedCells()
		for i := range cells {
			cells[i].iterations = test.counts[i]
		}
		if claims := tableSection(cells).claims; claims[0].verdict != test.banach || claims[1].verdict != test.middle {
			t.Errorf("%s: %v", test.name, claims)
		}
	}
}

func TestTableIsTheSameOnAnyThreads(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a million iterations")
	}
	var draws []string
	for _, threads := range []int{1, 3} {
		sections, err := runTable(t.Context(), quickSettings(threads))
		if err != nil {
			t.Fatal(err)
		}
		draws = append(draws, contentOf(t, sections[0].files[1]))
	}
	if draws[0] != draws[1] {
		t.Errorf("one thread:\n%s\nthree:\n%s", draws[0], draws[1])
	}
}

func TestFastestSkipsRunsThatAreCutOff(t *testing.T) {
	winner, best, err := fastest([]int{2 * iterationLimit, 50, 70, 30, 40}, func(needs, limit int) (trace, error) {
		return trace{iterations: min(needs, limit), reached: needs <= limit}, nil
	})
	if winner != 30 || best.count() != "30" || err != nil {
		t.Errorf("chose %d, with %s iterations (%v)", winner, best.count(), err)
	}
}

func TestCancellingStopsTheTable(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reports := 0
	_, err := runTable(ctx, Settings{Threads: 2, Progress: func(float64) { reports++; cancel() }})
	if !errors.Is(err, context.Canceled) || reports > 4 {
		t.Errorf("ended with %v after %d runs", err, reports)
	}
}

func TestRunAllOrdersSectionsAndPacesProgress(t *testing.T) {
	fake := func(number int, seconds float64) experiment {
		return experiment{files: []string{"a.csv"}, seconds: seconds, run: func(_ context.Context, s Settings) ([]section, error) {
			s.Progress(0.5)
			return []section{{number: number, files: []result.File{csvFile("a.csv")}}}, nil
		}}
	}
	var progress []float64
	sections, err := runAll(t.Context(), []experiment{fake(5, 1), fake(3, 3)}, Settings{Progress: func(f float64) { progress = append(progress, f) }})
	if err != nil || sections[0].number != 3 || !slices.Equal(progress, []float64{0.125, 0.25, 0.625, 1}) {
		t.Errorf("sections %v, progress %v (%v)", sections, progress, err)
	}
	undeclared := fake(1, 1)
	undeclared.files = nil
	if _, err := runAll(t.Context(), []experiment{undeclared}, Settings{}); err == nil {
		t.Error("a file that the folder would drop went unnoticed")
	}
}
