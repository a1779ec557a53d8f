package session

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

const (
	maxFrames = 50
	// framesPerApplication keeps an application that was entered often from crowding the others out.
	framesPerApplication = 3
	maxPagesOfChildren   = 5
)

// FrontChannelLogouts lists the addresses that a browser is to load when a sign-in ends.
// Call it before that: ended sessions are not listed.
func (s *Service) FrontChannelLogouts(ctx context.Context, signIn Ref, issuer string) (addresses []string, err error) {
	if signIn.ID == "" {
		return nil, nil
	}
	filter, frames := repository.SessionFilter{UserID: signIn.User, ParentID: signIn.ID}, map[string]int{}
	for number, more := 1, true; more && number <= maxPagesOfChildren; number++ {
		page, err := s.store.Sessions.List(ctx, signIn.Tenant, filter, repository.ListQuery{Page: number, PageSize: sessionPage})
		if err != nil {
			return nil, err
		}
		for _, child := range page.Items {
			app, err := s.apps.Active(ctx, child.ClientID)
			if err != nil {
				return nil, err
			}
			if app != nil && app.FrontchannelLogoutURI != "" && frames[app.ClientID] < framesPerApplication && len(addresses) < maxFrames {
				frames[app.ClientID]++
				addresses = append(addresses, models.WithQuery(app.FrontchannelLogoutURI, map[string]string{"iss": issuer, "sid": string(child.ID)}))
			}
		}
		more = len(page.Items) == sessionPage
	}
	return addresses, nil
}
