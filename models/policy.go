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
	// RoleAliases are written with a role's new name in Condition, just before the role is renamed. They say which
	// role the name stands for, so the policy means the same before and after that second write.
	RoleAliases []RoleAlias `json:"role_aliases,omitempty"`
}

// RoleAlias is the name by which a policy's condition calls a role.
type RoleAlias struct {
	RoleID ID     `json:"role_id"`
	Name   string `json:"name"`
}

// NameFor is the name by which the condition calls a role.
func (p *Policy) NameFor(role *Role) string {
	for _, alias := range p.RoleAliases {
		if alias.RoleID == role.ID {
			return alias.Name
		}
	}
	return role.Name
}

// Derive implements Deriver.
func (p *Policy) Derive() {
	p.NameKey = Fold(p.Name)
	p.Search = searchText(p.Name, p.Target().String(), p.Description)
}

// Target is what the policy is about.
func (p *Policy) Target() Right { return Right{Resource: p.Resource, Action: p.Action} }
