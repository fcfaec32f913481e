using System.Diagnostics;

namespace Kindling.Shuffle;

/// <summary>
/// Which rows a kind of join has, and what they hold. The kinds are structs so that this is all inlined.
/// </summary>
internal interface IJoinKind<TLeft, TRight, TRow>
{
    bool KeepsMatches { get; }

    bool KeepsLeftOnly { get; }

    bool KeepsRightOnly { get; }

    TRow Both(TLeft left, TRight right);

    TRow LeftOnly(TLeft left);

    TRow RightOnly(TRight right);
}

/// <summary>Only pairs that match.</summary>
internal readonly struct InnerJoin<TLeft, TRight> : IJoinKind<TLeft, TRight, (TLeft, TRight)>
{
    public bool KeepsMatches => true;

    public bool KeepsLeftOnly => false;

    public bool KeepsRightOnly => false;

    public (TLeft, TRight) Both(TLeft left, TRight right) => (left, right);

    public (TLeft, TRight) LeftOnly(TLeft left) => throw new UnreachableException();

    public (TLeft, TRight) RightOnly(TRight right) => throw new UnreachableException();
}

/// <summary>Every left pair.</summary>
internal readonly struct LeftOuterJoin<TLeft, TRight> : IJoinKind<TLeft, TRight, (TLeft, Option<TRight>)>
{
    public bool KeepsMatches => true;

    public bool KeepsLeftOnly => true;

    public bool KeepsRightOnly => false;

    public (TLeft, Option<TRight>) Both(TLeft left, TRight right) => (left, new(right));

    public (TLeft, Option<TRight>) LeftOnly(TLeft left) => (left, default);

    public (TLeft, Option<TRight>) RightOnly(TRight right) => throw new UnreachableException();
}

/// <summary>Every right pair.</summary>
internal readonly struct RightOuterJoin<TLeft, TRight> : IJoinKind<TLeft, TRight, (Option<TLeft>, TRight)>
{
    public bool KeepsMatches => true;

    public bool KeepsLeftOnly => false;

    public bool KeepsRightOnly => true;

    public (Option<TLeft>, TRight) Both(TLeft left, TRight right) => (new(left), right);

    public (Option<TLeft>, TRight) LeftOnly(TLeft left) => throw new UnreachableException();

    public (Option<TLeft>, TRight) RightOnly(TRight right) => (default, right);
}

/// <summary>Every pair of both sides.</summary>
internal readonly struct FullOuterJoin<TLeft, TRight> : IJoinKind<TLeft, TRight, (Option<TLeft>, Option<TRight>)>
{
    public bool KeepsMatches => true;

    public bool KeepsLeftOnly => true;

    public bool KeepsRightOnly => true;

    public (Option<TLeft>, Option<TRight>) Both(TLeft left, TRight right) => (new(left), new(right));

    public (Option<TLeft>, Option<TRight>) LeftOnly(TLeft left) => (new(left), default);

    public (Option<TLeft>, Option<TRight>) RightOnly(TRight right) => (default, new(right));
}

/// <summary>The left pairs that match nothing.</summary>
internal readonly struct AntiJoin<TLeft, TRight> : IJoinKind<TLeft, TRight, TLeft>
{
    public bool KeepsMatches => false;

    public bool KeepsLeftOnly => true;

    public bool KeepsRightOnly => false;

    public TLeft Both(TLeft left, TRight right) => throw new UnreachableException();

    public TLeft LeftOnly(TLeft left) => left;

    public TLeft RightOnly(TRight right) => throw new UnreachableException();
}

/// <summary>A kind with its sides exchanged, so that either can be the one held in memory.</summary>
internal readonly struct Mirrored<TLeft, TRight, TRow, TKind> : IJoinKind<TLeft, TRight, TRow>
    where TKind : struct, IJoinKind<TRight, TLeft, TRow>
{
    public bool KeepsMatches => default(TKind).KeepsMatches;

    public bool KeepsLeftOnly => default(TKind).KeepsRightOnly;

    public bool KeepsRightOnly => default(TKind).KeepsLeftOnly;

    public TRow Both(TLeft left, TRight right) => default(TKind).Both(right, left);

    public TRow LeftOnly(TLeft left) => default(TKind).RightOnly(left);

    public TRow RightOnly(TRight right) => default(TKind).LeftOnly(right);
}
