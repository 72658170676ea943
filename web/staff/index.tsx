// What staff get on top of the visitor's page.
import type { VNode } from "preact";
import type { SiteLayer } from "../../core/api/site.js";
import type { Item } from "../data/api.js";
import { type StaffSlots, staffPanel } from "../state/staff-slots.js";
import { useStore } from "../state/store.js";
import { Icon } from "../ui/icon.js";
import { Popover } from "../ui/popover.js";
import { addFeature, deleteFeature, editFeature, report } from "./edit/actions.js";
import { takesPoints } from "./edit/draft.js";
import { FileButton } from "./forms/control.js";
import { guardUnsavedWork, leaveTask } from "./forms/task.js";
import { isAskingForToken, session, signOut } from "./session/session.js";
import { followSignInLinks, SignInDialog } from "./session/sign-in.js";
import { DropZone } from "./upload/drop.js";
import { openImport } from "./upload/form.js";
import "./staff.css";

function Tools({ layer }: { layer?: SiteLayer }): VNode {
  const menuKey = useStore(staffPanel);
  return (
    <>
      {layer?.editable && takesPoints(layer) && (
        <button
          type="button"
          class="button primary"
          title="Add a feature"
          onClick={() => addFeature(layer).catch(report)}
        >
          <Icon name="plus" />
          <span class="button-text">Add</span>
        </button>
      )}
      {/* The key closes the menu when a form opens. */}
      <Popover key={menuKey} icon="lock" label="Staff" class="staff-menu">
        <FileButton onChoose={openImport}>Import a data file…</FileButton>
        <button type="button" class="button" onClick={() => leaveTask() && signOut()}>
          Sign out
        </button>
      </Popover>
      <DropZone />
    </>
  );
}

function Toolbar({ layer }: { layer?: SiteLayer }): VNode {
  const [signedIn, isAsking] = [useStore(session), useStore(isAskingForToken)];
  return (
    <div class="staff-tools">
      {signedIn ? (
        <Tools layer={layer} />
      ) : (
        <button
          type="button"
          class="button quiet sign-in"
          title="Staff sign-in"
          onClick={() => isAskingForToken.set(true)}
        >
          <Icon name="lock" />
          <span class="button-text">Staff sign-in</span>
        </button>
      )}
      {isAsking && <SignInDialog />}
    </div>
  );
}

function DetailActions({ layer, feature }: { layer: SiteLayer; feature: Item }): VNode | null {
  if (!useStore(session) || !layer.editable) return null;
  return (
    <div class="detail-actions">
      <button type="button" class="button" onClick={() => editFeature(layer, feature).catch(report)}>
        Edit
      </button>
      <button type="button" class="button danger" onClick={() => deleteFeature(layer, feature).catch(report)}>
        Delete
      </button>
    </div>
  );
}

export function start(): StaffSlots {
  followSignInLinks();
  guardUnsavedWork();
  return { Toolbar, DetailActions };
}
