export const approvalClaims = `
alter table approvals add column if not exists claimed_by text;
`;
