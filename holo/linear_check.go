package holo

import (
	"fmt"
)

// secondOpinion returns a warning, or "", for a method that cannot judge its own
// low spatial frequencies. The linear filters damp them, and the paper's prior
// lets a specimen fade towards the frame's edge, and yet both explain the counts.
func (j *job) secondOpinion(r *Result, s solution) string {
	if s.opinion.Pix == nil || s.scene.empty || !r.Converged {
		return ""
	}
	coarse := s.estimate.on(j.coarsest().grid(), j.settings.Threads).phase()
	apart, size := lowSpread(difference(coarse, s.opinion)), max(spread(r.Phase), spread(s.opinion))
	if !(apart > uncertain*size) {
		return ""
	}
	return fmt.Sprintf("The low spatial frequencies differ by about %.2g rad from those of a coarse fit with the default method and penalty, "+
		"beside the specimen's standard deviation of %.2g rad. Trust only the detail, or use those defaults, which are usually closer.", apart, size)
}
