//! Checks a saved report with the checker alone.

mod claims;
mod evidence;
mod formulas;
pub(super) mod states;

use std::io::Read;
use std::rc::Rc;

use indexmap::IndexMap;

use super::checking::{Pass, objections};
use super::options::{Options, stopped};
use super::range;
use crate::budget::Phase;
use crate::check::Objection;
use crate::error::{Error, ErrorKind, count, list, quote};
use crate::input;
use crate::invariant::{Invariant, Proof, Stage, Verdict};
use crate::model::Model;
use claims::{Claim, Reader};
use evidence::SavedReport;
pub(crate) use formulas::{FormulaProof, saved_proofs};

/// The work of checking one property, unless a timeout is given, ...
const WORK: u64 = 400_000_000;
/// ... and of one pass over formulas or over the reachable states.
const PASS_WORK: u64 = 20_000_000_000;

/// The verdicts of a saved report, all of whose evidence holds.
#[derive(Clone, Debug)]
pub struct Checked<'m> {
    pub(crate) model: &'m Model,
    pub(crate) verdicts: Vec<Confirmed>,
    /// The formulas under `[possible]` that have a trace.
    pub(crate) possible: Vec<Confirmed>,
}

#[derive(Clone, Debug)]
pub(crate) struct Confirmed {
    pub name: String,
    pub verdict: Verdict,
    pub assumed: Vec<String>,
    /// That of a "safe", if the report does not prove `in_range`.
    pub warning: Option<String>,
}

impl Checked<'_> {
    /// Each property of the report, with its verdict. That may rest on
    /// [`assumptions`](Checked::assumptions).
    pub fn verdicts(&self) -> impl Iterator<Item = (&str, &Verdict)> {
        self.verdicts.iter().map(|it| (&*it.name, &it.verdict))
    }

    /// For each of the [`verdicts`](Checked::verdicts), the names of what it assumes: the model's own
    /// assumptions, and the properties that the report takes on trust.
    pub fn assumptions(&self) -> impl Iterator<Item = &[String]> {
        self.verdicts.iter().map(|it| &*it.assumed)
    }

    /// The model's properties that the report says nothing about.
    pub fn missing(&self) -> impl Iterator<Item = &str> {
        let is_missing = |name: &&str| self.verdicts().all(|(covered, _)| covered != *name);
        self.model.properties().filter(is_missing)
    }
}

/// Checks the evidence in a JSON report, without searching. `file_name` appears in errors.
///
/// Evidence that does not hold is an error of the kind [`ErrorKind::Refused`], and evidence that is
/// beyond the checker one of the kind [`ErrorKind::Limit`]. Of a file with several reports, those that
/// bear the model's name are checked.
pub fn check<'m>(
    model: &'m Model,
    report: impl Read,
    file_name: &str,
    options: &Options,
) -> Result<Checked<'m>, Error> {
    let (text, mut reader) = (input::read(report, file_name)?, Reader::new(model, file_name));
    let (mut verdicts, mut possible, mut doubt) = (Vec::new(), Vec::new(), None);
    for report in &reader.reports(&text)? {
        if report.alphabet.is_none() && model.body.variables().is_none() {
            let missing = "missing field `alphabet`, which a model with letters needs";
            return Err(reader.unreadable(missing));
        }
        let claims = report.properties.iter().map(|saved| reader.property(saved, report));
        let mut claims = claims.collect::<Result<Vec<_>, _>>()?;
        let properties = claims.len();
        for saved in report.possible.iter().flatten() {
            claims.extend(reader.possible(saved, report)?);
        }
        let lemmas = proved_lemmas(&claims);
        for pass in passes(claims.iter().chain(&lemmas)) {
            // A flaw elsewhere says more than that this is beyond the checker.
            match confirm(&pass, model, (&reader, report), options) {
                Err(error) if error.kind() == ErrorKind::Limit => doubt = doubt.or(Some(error)),
                result => result?,
            }
        }
        confirm_alphabet(model, &reader, report)?;
        possible.extend(claims.drain(properties..).map(Confirmed::of));
        verdicts.extend(claims.into_iter().map(Confirmed::of));
    }
    if let Some(doubt) = doubt {
        return Err(doubt);
    } else if verdicts.is_empty() {
        let message = format!("there is no verdict for the model {}", quote(&model.name));
        return Err(reader.unreadable(message).of_kind(ErrorKind::Refused));
    }
    warn_of_ranges(model, &mut verdicts);
    Ok(Checked { model, verdicts, possible })
}

impl Confirmed {
    fn of(Claim { name, model, verdict, .. }: Claim) -> Confirmed {
        let assumed = model.assumptions().map(str::to_string).collect();
        Confirmed { name, verdict, assumed, warning: None }
    }
}

/// What the unknown verdicts list as proved, as proofs of a property that forbids nothing.
fn proved_lemmas(claims: &[Claim]) -> Vec<Claim> {
    let mut questions = IndexMap::new();
    let claim = |Claim { name, model, verdict, .. }: &Claim| {
        let Verdict::Unknown(unknown) = verdict else { return None };
        let lemmas = Vec::from_iter(unknown.proved.iter().cloned().map(Invariant::Formula));
        lemmas.first()?;
        let question = questions.entry(Rc::as_ptr(model));
        let model = question.or_insert_with(|| Rc::new(model.forbidding_nothing())).clone();
        let verdict = Verdict::Safe(Proof::new(&model.body, Stage::Lemmas, lemmas));
        Some(Claim { name: name.clone(), model, property: 0, verdict })
    };
    claims.iter().filter_map(claim).collect()
}

/// The claims, with those together that one pass of the checker can serve.
fn passes<'c>(claims: impl Iterator<Item = &'c Claim>) -> Vec<Vec<&'c Claim>> {
    let mut passes = IndexMap::<_, Vec<_>>::new();
    for (at, claim) in claims.enumerate() {
        let key = (Rc::as_ptr(&claim.model), Pass::of(&claim.verdict).ok_or(at));
        passes.entry(key).or_default().push(claim);
    }
    passes.into_values().collect()
}

/// The claims of a pass are about one model, and there is at least one.
fn confirm(
    pass: &[&Claim],
    given: &Model,
    (reader, report): (&Reader, &SavedReport),
    options: &Options,
) -> Result<(), Error> {
    let Claim { name, model, verdict, .. } = pass[0];
    let task = if pass.len() == 1 { name.clone() } else { count(pass.len(), "proof") };
    let work = match (options.timeout, Pass::of(verdict)) {
        (Some(_), _) => u64::MAX,
        (None, Some(_)) => PASS_WORK,
        (None, None) => WORK,
    };
    let mut verdicts = Vec::from_iter(pass.iter().map(|it| (it.property, it.verdict.clone())));
    let found = options.run(given, &task, |budget| {
        budget.enter(Phase::Checking);
        let check = || objections(&model.body, &mut verdicts, options.threads(), budget);
        budget.attempt(work, check).map_err(|stop| stopped(given, stop, budget))
    })?;
    let Some(found) = found else {
        let limit = "passes the limit on the work of checking; a timeout lifts the limit";
        return Err(match given.body.variables() {
            None => reader.unreadable(format!("{} {limit}", quote(name))),
            Some(_) => {
                let message = format!("cannot check {}: it {limit}", quote(name));
                reader.unreadable(message).of_kind(ErrorKind::Limit)
            }
        });
    };
    let objections =
        pass.iter().zip(found).filter_map(|(it, found)| Some((quote(&it.name), found?)));
    match objections.min_by_key(|it| matches!(it.1, Objection::Unchecked(_))) {
        None => Ok(()),
        Some((name, Objection::Flaw(flaw))) => {
            Err(reader.refusal(&format!("{name}: {flaw}"), report))
        }
        Some((name, Objection::Unchecked(why))) => {
            let message = format!("cannot check the proof of {name}: {why}");
            Err(reader.unreadable(message).of_kind(ErrorKind::Limit))
        }
    }
}

fn confirm_alphabet(model: &Model, reader: &Reader, report: &SavedReport) -> Result<(), Error> {
    let Some(alphabet) = &report.alphabet else { return Ok(()) };
    let letters = || alphabet.iter().map(String::as_str);
    let own = model.body.words().ok().map(|words| &words.alphabet);
    if own
        .is_some_and(|own| own.len() == alphabet.len() && letters().all(|a| own.find(a).is_some()))
    {
        return Ok(());
    }
    let message = format!("the report's alphabet, {}, is not the model's", list(letters()));
    Err(reader.refusal(&message, report))
}

/// A verdict on `in_range` counts for a "safe" that has the same assumptions.
fn warn_of_ranges(model: &Model, verdicts: &mut [Confirmed]) {
    let Some(name) = range::property(model).and_then(|it| model.body.property_name(it)) else {
        return;
    };
    let is_decided =
        |it: &&Confirmed| it.name == name && !matches!(it.verdict, Verdict::Unknown(_));
    let mut warnings = IndexMap::new();
    for own in verdicts.iter().filter(is_decided) {
        let warning = || range::warning(model, Some(&own.verdict));
        warnings.entry(own.assumed.clone()).or_insert_with(warning);
    }
    let unproved = range::warning(model, None);
    for safe in verdicts.iter_mut().filter(|it| matches!(it.verdict, Verdict::Safe(_))) {
        safe.warning.clone_from(warnings.get(&safe.assumed).unwrap_or(&unproved));
    }
}
