export const approvalClaims = `
alter table approvals add column if not exists claimed_by text;
alter table approvals add column if not exists cancelled_requests text[] not null default '{}';
`;
