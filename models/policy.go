package models

// PolicyChanged is the change of a policy.
const PolicyChanged ChangeKind = "policies"

// Policy narrows what grants give, by a condition on the subject, the resource and the moment.
type Policy struct {
	Meta        `bson:",inline"`
	Name        string `json:"name"`
	NameKey     string `json:"name_key"`
	Description string `json:"description"`
	Effect      Effect `json:"effect"`
	Resource    string `json:"resource"`
	Action      string `json:"action"`
	// Condition is a CEL expression.
	Condition string `json:"condition"`
	Status    Status `json:"status"`
	Search    string `json:"search"`
}

// Derive implements Deriver.
func (p *Policy) Derive() {
	p.NameKey = Fold(p.Name)
	p.Search = searchText(p.Name, p.Target().String(), p.Description)
}

// Target is what the policy is about.
func (p *Policy) Target() Right { return Right{Resource: p.Resource, Action: p.Action} }
