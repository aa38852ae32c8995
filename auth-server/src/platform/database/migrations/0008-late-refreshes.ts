export const lateRefreshes = `
alter table grants add column if not exists refresh_late_generations integer[] not null default '{}';
`;
