package repository

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEveryStepHasANameOfItsOwn(t *testing.T) {
	taken := map[string]bool{"": true}
	for _, step := range AllSteps() {
		assert.False(t, taken[step.Name], "a store would take %q for done", step.Name)
		taken[step.Name] = true
	}
}

func TestANewCollectionIsAStep(t *testing.T) {
	defer func(declared []Schema) { schemas = declared }(Schemas())
	declare[struct{}](Schema{Name: "robots"})
	assert.Contains(t, StepNames(AllSteps()), "collection robots")
	assert.NotContains(t, StepNames(AllSteps()), "collection users")
}
