package sqlite

import "authcenter/repository"

func signInStores(*database) repository.SignInStores { return repository.SignInStores{} }

func signInLayouts() []layout { return nil }
