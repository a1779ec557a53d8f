<gendarme>
  <ruleset name="default">
    <rules include="*" from="Gendarme.Rules.BadPractice.dll" />
    <rules include="*" from="Gendarme.Rules.Concurrency.dll" />
    <!-- Gendarme is older than async: these two rules misread the code that the compiler makes of it. -->
    <rules include="*" exclude="EnsureLocalDisposalRule" from="Gendarme.Rules.Correctness.dll" />
    <rules include="*" exclude="DoNotThrowInNonCatchClausesRule" from="Gendarme.Rules.Exceptions.dll" />
    <rules include="*" from="Gendarme.Rules.Naming.dll" />
    <rules include="*" from="Gendarme.Rules.Security.dll" />
  </ruleset>
</gendarme>
