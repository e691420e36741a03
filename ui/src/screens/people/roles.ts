import type { Role } from "../../api/types";

export const ROLES: Record<Role, { title: string; text: string }> = {
  viewer: { title: "Viewer", text: "reads" },
  member: { title: "Member", text: "reads and edits" },
  manager: { title: "Manager", text: "also invites and removes people" },
};
