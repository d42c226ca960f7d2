package gather

import (
	"context"

	"github.com/phaseret/phaseret/internal/report/compose"
)

// Overview returns what the overview of the batch folder dir shows, and writes nothing.
func Overview(ctx context.Context, dir string) (compose.Scan, error) {
	s, err := load(ctx, dir, nil, nil)
	if err != nil {
		return compose.Scan{}, err
	}
	return s.overview(ctx)
}
