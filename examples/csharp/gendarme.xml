<gendarme>
  <ruleset name="default">
    <rules include="*" from="Gendarme.Rules.BadPractice.dll" />
    <rules include="*" from="Gendarme.Rules.Concurrency.dll" />
    <!-- Gendarme is older than async, and takes every Task for something to dispose of. -->
    <rules include="*" exclude="EnsureLocalDisposalRule" from="Gendarme.Rules.Correctness.dll" />
    <!-- The first two misread what the compiler makes of async. The third wants an AuthException with
         no code, and the fourth an ObjectDisposedException that HttpClient throws already. -->
    <rules include="*" from="Gendarme.Rules.Exceptions.dll"
           exclude="DoNotThrowInNonCatchClausesRule | DoNotSwallowErrorsCatchingNonSpecificExceptionsRule | MissingExceptionConstructorsRule | UseObjectDisposedExceptionRule" />
    <!-- The API says Login and Logout. -->
    <rules include="*" exclude="UsePreferredTermsRule" from="Gendarme.Rules.Naming.dll" />
    <rules include="*" from="Gendarme.Rules.Security.dll" />
  </ruleset>
</gendarme>
