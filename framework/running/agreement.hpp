// Before the ranks of a job start, they make sure that they were all asked for the same study.
// Every member must make each call that takes the team.
#pragma once

#include "framework/running/source.hpp"

namespace placer::host {

// Either every rank goes on, or none does. Rank 0 throws the first refusal as an InputError.
bool team_agrees(Team& team, const std::string& own_refusal);

// If each of N ranks has another of N shards, then together they were asked for the whole study.
// Otherwise this is `own`.
Shard team_shard(Team& team, Shard own);

// All that decides what a study computes and where that goes: its options, and each run's keys,
// plugins and data. This one involves no other rank, and throws InputError.
std::vector<std::string> study_facts(const StudySource& source, const StudyOptions& options);

// How this rank's facts differ from rank 0's; empty if they do not.
std::string difference_from_first_rank(Team& team, const std::vector<std::string>& facts);

}  // namespace placer::host
